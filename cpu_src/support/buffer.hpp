// Flat arrays for graphs and searches.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "platform/memory.hpp"

namespace blest {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i32 = std::int32_t;
using i64 = std::int64_t;
using std::size_t;

// Bytes past the end of every buffer that a vector load or store may touch.
inline constexpr size_t kSlackBytes = 256;

enum class Pages {
  huge,   // all of it will be used, so fewer faults and TLB misses repay huge pages
  small,  // a small search must pay only for the pages that it touches
};

void* allocate_zeroed(size_t bytes, Pages pages);
void release(void* memory, size_t bytes) noexcept;
using platform::prefer_huge_pages;

// An owned array that starts as zeros.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size, Pages pages = Pages::huge)
      : data_(static_cast<T*>(allocate_zeroed(size * sizeof(T) + kSlackBytes, pages))),
        size_(size) {}
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() {
    if (data_) release(data_, bytes() + kSlackBytes);
  }

  explicit operator bool() const { return data_ != nullptr; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T& operator[](size_t i) { return data_[i]; }
  const T& operator[](size_t i) const { return data_[i]; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  T* data_ = nullptr;
  size_t size_ = 0;
};

constexpr size_t ceil_div(size_t a, size_t b) { return (a + b - 1) / b; }

}  // namespace blest

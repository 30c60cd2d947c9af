// Arrays on their way in from Python, and out to it.
#pragma once

#include <nanobind/ndarray.h>

#include <cstring>

#include "python/common.hpp"

namespace blest {

template <class T>
using Array = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// An array to be read, for the length of one expression. An array that came out of a file or a
// message may lie at any address, and is then copied.
template <class T>
class Input {
 public:
  explicit Input(const Array<const T>& array) : values_(array.data(), array.size()) {
    if (reinterpret_cast<std::uintptr_t>(array.data()) % alignof(T) == 0) return;
    copy_ = Buffer<T>(array.size());
    std::memcpy(copy_.data(), static_cast<const void*>(array.data()), copy_.bytes());
    values_ = copy_;
  }
  operator std::span<const T>() const { return values_; }

 private:
  std::span<const T> values_;
  Buffer<T> copy_;
};

// Memoryviews rather than NumPy arrays: a search from NetworkX never has to import NumPy.
template <class T>
using View = nb::ndarray<nb::memview, const T, nb::ndim<1>>;

template <class T>
View<T> view_of(const Buffer<T>& buffer, nb::handle owner) {
  return View<T>(buffer.data(), {buffer.size()}, owner);
}

template <class T>
View<T> view_of(Buffer<T>&& buffer) {
  auto* kept = new Buffer<T>(std::move(buffer));
  return view_of(*kept,
                 nb::capsule(kept, [](void* p) noexcept { delete static_cast<Buffer<T>*>(p); }));
}

}  // namespace blest

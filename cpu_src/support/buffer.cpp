#include "support/buffer.hpp"

#include <cstdlib>
#include <new>

namespace blest {
namespace {

// Larger arrays are mapped, so that their zeros cost nothing until touched and their memory goes
// back to the system. Sanitizers see only what comes from the heap.
#ifdef BLEST_SANITIZED
constexpr size_t kMapFrom = SIZE_MAX;
#else
constexpr size_t kMapFrom = size_t{128} << 10;
#endif

}  // namespace

void* allocate_zeroed(size_t bytes, Pages pages) {
  if (bytes >= kMapFrom)
    return pages == Pages::huge ? platform::map_huge_zeros(bytes) : platform::map_zeros(bytes);
  void* memory = std::calloc(bytes, 1);
  if (!memory) throw std::bad_alloc();
  return memory;
}

void release(void* memory, size_t bytes) noexcept {
  if (bytes >= kMapFrom)
    platform::unmap(memory, bytes);
  else
    std::free(memory);
}

}  // namespace blest

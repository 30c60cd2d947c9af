#include "support/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <new>

namespace blest {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;

// Larger arrays are mapped, so that their zeros cost nothing until touched and their memory goes
// back to the system. Sanitizers see only what comes from the heap.
#ifdef BLEST_SANITIZED
constexpr size_t kMapFrom = SIZE_MAX;
#else
constexpr size_t kMapFrom = size_t{128} << 10;
#endif

char* map(size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  return static_cast<char*>(memory);
}

// Maps a huge page more than asked and trims both ends, which leaves an aligned start.
char* map_huge(size_t bytes) {
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const size_t length = ceil_div(bytes, page) * page;
  char* mapped = map(length + kHugePage);
  const size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % kHugePage;
  if (lead) munmap(mapped, lead);
  munmap(mapped + lead + length, kHugePage - lead);
  prefer_huge_pages(mapped + lead, length);
  return mapped + lead;
}

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) noexcept {
#ifdef MADV_HUGEPAGE
  const size_t lead = -reinterpret_cast<std::uintptr_t>(memory) % kHugePage;
  if (bytes >= lead + kHugePage)
    madvise(static_cast<char*>(memory) + lead, (bytes - lead) / kHugePage * kHugePage,
            MADV_HUGEPAGE);
#endif
}

void* allocate_zeroed(size_t bytes, Pages pages) {
  if (bytes >= kMapFrom)
    return pages == Pages::huge && bytes >= kHugePage ? map_huge(bytes) : map(bytes);
  void* memory = std::calloc(bytes, 1);
  if (!memory) throw std::bad_alloc();
  return memory;
}

void release(void* memory, size_t bytes) noexcept {
  if (bytes >= kMapFrom)
    munmap(memory, bytes);
  else
    std::free(memory);
}

}  // namespace blest

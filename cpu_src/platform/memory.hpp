// Memory straight from the system. posix.cpp and windows.cpp each define these functions.
#pragma once

#include <cstddef>

namespace blest::platform {

// Zeros that take no physical memory until they are touched. Throws std::bad_alloc.
void* map_zeros(std::size_t bytes);
// The same, on huge pages if the system has them and `bytes` fills one.
void* map_huge_zeros(std::size_t bytes);
// Gives back the result of either, with the size that was asked for.
void unmap(void* memory, std::size_t bytes) noexcept;

// A hint, for memory from another allocator that is about to be filled.
void prefer_huge_pages(void* memory, std::size_t bytes) noexcept;

}  // namespace blest::platform

// What the loops over blocks of 16 values share. See bodies.hpp.
#pragma once

#include "steps/steps.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

constexpr size_t kBlock = 16;
constexpr size_t kCandidates = 512;  // buffered before they are filtered; well inside L1
constexpr size_t kAhead = 24;        // rows or spans between a prefetch and its use

// The lanes of a block that lie among the `left` values that remain.
inline u32 lanes_within(size_t left) { return left < kBlock ? (1u << left) - 1 : 0xffff; }

// Call it for each i in turn. The offsets are fetched first, and then the row's first block.
inline void prefetch_row(RowArrays rows, const u32* vertices, size_t i, size_t count) {
  if (i + 2 * kAhead < count) prefetch(rows.offsets + vertices[i + 2 * kAhead]);
  if (i + kAhead >= count) return;
  const u32* row = rows.targets + rows.offsets[vertices[i + kAhead]];
  prefetch(row);
  prefetch(row + kBlock - 1);
}

}  // namespace
}  // namespace blest

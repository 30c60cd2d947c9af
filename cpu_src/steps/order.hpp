// The steps that put a layer in discovery order. See bodies.hpp for the rules of this folder.
#pragma once

#include "platform/compiler.hpp"
#include "steps/blocks.hpp"

namespace blest {
namespace {

inline void copy_block(u32* to, const u32* from) {
  for (size_t at = 0; at < kBlock; at += sizeof(Register) / sizeof(u32)) {
    Register values;
    platform::copy_bytes<sizeof values>(&values, from + at);
    platform::copy_bytes<sizeof values>(to + at, &values);
  }
}

// Bit i: vertices[i] has no mark. Single loads were as fast as a gather, which some processors
// make much slower.
inline u32 unmarked(const u32* vertices, const u8* marks) {
  u32 low = 0, high = 0;
  for (size_t i = kBlock / 2; i--;) {
    low = 2 * low + marks[vertices[i]];
    high = 2 * high + marks[vertices[i + kBlock / 2]];
  }
  return (low | high << kBlock / 2) ^ 0xffff;
}

// The rows go through a buffer, so that few loops end unforeseen. Most of their entries are marked
// already, and a first pass drops those without writing a mark.
template <bool kParents>
inline size_t scan_rows(Scan job) {
  u32 heads[kCandidates + 2 * kBlock], tails[kCandidates + 2 * kBlock];
  size_t filled = 0, found = 0;
  const auto meet_all = [&]() BLEST_ALWAYS_INLINE {
    for (size_t i = 0; i < kBlock; ++i) heads[filled + i] = 0;
    size_t kept = 0;
    for (size_t at = 0; at < filled; at += kBlock) {
      const u32 keep = unmarked(heads + at, job.marks) & lanes_within(filled - at);
      if (kParents) compress(tails + at, keep, tails + kept);
      kept = static_cast<size_t>(compress(heads + at, keep, heads + kept) - heads);
    }
    for (size_t i = 0; i < kept; ++i) {
      const u32 child = heads[i];
      const u8 before = job.marks[child];
      job.marks[child] = 1;
      job.children[found] = child;
      if (kParents) job.parent_ranks[found] = tails[i];
      found += 1u - before;
    }
    filled = 0;
  };
  const RowArrays out = job.out;
  for (size_t rank = job.begin; rank < job.end; ++rank) {
    prefetch_row(out, job.order, rank, job.end);
    const u64 stop = out.offsets[job.order[rank] + 1];
    for (u64 at = out.offsets[job.order[rank]]; at < stop; at += kBlock) {
      prefetch(out.targets + at + 4 * kBlock);
      copy_block(heads + filled, out.targets + at);
      for (size_t i = 0; kParents && i < kBlock; ++i) tails[filled + i] = static_cast<u32>(rank);
      filled += stop - at < kBlock ? stop - at : kBlock;
      if (filled < kCandidates) continue;
      meet_all();
      if (found == job.wanted) return found;
    }
  }
  meet_all();
  return found;
}

template <bool kParents>
inline size_t scan_short_rows(Scan job) {
  constexpr size_t kRowsAhead = 40;  // a tenth to a third faster than 12, and no slower than 56
  static_assert(kShortWidth == 4);
  u8* const marks = job.marks;
  u32* end = job.children;
  for (size_t rank = job.begin; rank < job.end; ++rank) {
    const auto name_parent = [&](size_t children) BLEST_ALWAYS_INLINE {
      for (size_t i = 0; kParents && i < children; ++i)
        (job.parent_ranks + (end - job.children))[i] = static_cast<u32>(rank);
    };
    const size_t later =
        rank + kRowsAhead < job.last_readable ? rank + kRowsAhead : job.last_readable;
    prefetch(job.short_rows + size_t{job.order[later]} * kShortWidth);
    const size_t v = job.order[rank];
    const u32* const row = job.short_rows + v * kShortWidth;
    const size_t a = row[0], b = row[1], c = row[2], d = row[3];
    if (d != kRowTooLong) [[likely]] {
      const u32 reached = marks[a] + 2u * marks[b] + 4u * (marks[c] + 2u * marks[d]);
      marks[a] = marks[b] = marks[c] = marks[d] = 1;
      name_parent(kShortWidth);
      end = compress_four(row, reached ^ 0xf, end);
      continue;
    }
    for (u64 at = job.out.offsets[v], stop = job.out.offsets[v + 1]; at < stop; ++at) {
      const u32 child = *end = job.out.targets[at];
      name_parent(1);
      end += 1u - marks[child];
      marks[child] = 1;
    }
  }
  return static_cast<size_t>(end - job.children);
}

size_t scan(const Scan& job) {
  if (job.short_rows)
    return job.parent_ranks ? scan_short_rows<true>(job) : scan_short_rows<false>(job);
  return job.parent_ranks ? scan_rows<true>(job) : scan_rows<false>(job);
}

void first_edges(RowArrays in, const u16* edge_indices, const u32* children, size_t count,
                 const u32* priority, u32* keys) {
  for (size_t i = 0; i < count; ++i) {
    if (i + kAhead < count) {  // the children ascend, so their offsets come by themselves
      prefetch(in.targets + in.offsets[children[i + kAhead]]);
      prefetch(edge_indices + in.offsets[children[i + kAhead]]);
    }
    i32 top = 0;
    for (u64 e = in.offsets[children[i]], end = in.offsets[children[i] + 1]; e < end; ++e) {
      const i32 key = static_cast<i32>(priority[in.targets[e]]) - edge_indices[e];
      top = key > top ? key : top;
      platform::keep_scalar(top);  // most rows are too short to gain from a vector loop
    }
    keys[i] = static_cast<u32>(top);
  }
}

void rank_keys(u32* keys, size_t count, u64* bits, u32* before, size_t words) {
  for (size_t i = 0; i < count; ++i) bits[keys[i] / 64] |= u64{1} << keys[i] % 64;
  u32 total = 0;
  for (size_t word = words; word--;) {
    before[word] = total;
    total += static_cast<u32>(platform::count_bits(bits[word]));
  }
  for (size_t i = 0; i < count; ++i) {
    const u32 word = keys[i] / 64;
    keys[i] = before[word] + static_cast<u32>(platform::count_bits(bits[word] >> keys[i] % 64)) - 1;
  }
}

}  // namespace
}  // namespace blest

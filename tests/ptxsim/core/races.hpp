// The race detector: each location remembers who last read and wrote it.
//
// Of each kind of access it keeps the latest, and the one farthest from it in the thread hierarchy
// among those still unordered. That suffices where whole warps, blocks and grids synchronise. A
// third unordered access may be forgotten, which matters only if the two that are kept are then
// ordered by a release or a barrier of some lanes, or are atomics of a wider scope than its own.
#pragma once

#include "ordering.hpp"

namespace ptxsim {

struct Access {
  u32 time = 0;  // 0 is no access
  u32 thread = 0;
  u32 line : 29 = 0, writes : 1 = 0, strong : 1 = 0, block_scope : 1 = 0;
};

class History {
 public:
  // Records `now`, by `thread`, and returns an earlier access with which it races, if any.
  Access record(const Access& now, const Thread& thread) {
    Access rival;
    for (u32 kind = now.writes ? 0 : 2; kind < 4; ++kind)
      for (const Access& earlier : kinds_[kind])
        if (earlier.time && !both_atomic(earlier, now) &&
            !thread.follows(earlier.thread, earlier.time))
          rival = earlier;

    auto& [latest, farthest] = kinds_[2 * now.writes + now.strong];
    if (distance(latest, thread) > distance(farthest, thread)) farthest = latest;
    latest = now;
    return rival;
  }

 private:
  static bool both_atomic(const Access& a, const Access& b) {
    const bool in_scope =
        !(a.block_scope || b.block_scope) || block_of(a.thread) == block_of(b.thread);
    return a.strong && b.strong && in_scope;
  }

  static u32 distance(const Access& earlier, const Thread& thread) {
    if (!earlier.time || thread.follows(earlier.thread, earlier.time)) return 0;
    return earlier.thread ^ thread.number;
  }

  Access kinds_[4][2];  // plain and strong reads, then plain and strong writes
};

// The histories of one buffer. A page gets them when first touched: one for each word, until an
// access to part of a word calls for one for each byte.
class Shadow {
 public:
  Access record(u64 offset, u32 size, const Access& now, const Thread& thread) {
    if (offset / kPageBytes >= pages_.size()) pages_.resize(offset / kPageBytes + 1);
    auto& page = pages_[offset / kPageBytes];
    if (page.empty()) page.resize(kPageBytes / 4);
    if (size < 4 && page.size() < kPageBytes) {
      page.resize(kPageBytes);
      for (u32 byte = kPageBytes - 1; byte > 0; --byte) page[byte] = page[byte / 4];
    }
    const u32 shift = page.size() < kPageBytes ? 2 : 0, start = offset % kPageBytes;
    Access rival;
    for (u32 cell = start >> shift; cell < (start + size) >> shift; ++cell)
      if (const Access found = page[cell].record(now, thread); found.time) rival = found;
    return rival;
  }

 private:
  static constexpr u32 kPageBytes = 128;  // an aligned access never spans two pages
  std::vector<std::vector<History>> pages_;
};

}  // namespace ptxsim

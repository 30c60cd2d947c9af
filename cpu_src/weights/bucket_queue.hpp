// A priority queue that gives the least key first, and equal keys in the order of their pushes.
//
// Dijkstra's keys lie a little above the last one popped. So they go, unsorted, into a ring of
// narrow buckets, and a bucket is sorted when its turn comes. Any other key, whether in the open
// bucket or beyond the ring, goes into a heap. The widths affect the speed alone.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "platform/compiler.hpp"
#include "support/buffer.hpp"

namespace blest {

class BucketQueue {
 public:
  // Empties it. `buckets` is a power of two from 64, and together they span `reach`.
  void reset(size_t buckets, double reach) {
    for (size_t word = 0; in_ring_ && word < filled_.size(); ++word)
      for (u64& bits = filled_[word]; bits; bits &= bits - 1)
        ends_[word * 64 + static_cast<size_t>(std::countr_zero(bits))] = 0;
    ends_.resize(buckets);
    filled_.resize(buckets / 64);
    open_.clear();
    heap_.clear();
    scale_ = static_cast<double>(buckets - 2) / reach;
    if (!(reach > 0 && std::isfinite(scale_))) scale_ = 1;
    mask_ = buckets - 1;
    pool_used_ = kChunk;  // so that 0 is no chunk's start
    next_open_ = free_chunk_ = in_ring_ = pushes_ = 0;
    start_ring_at(0);
  }

  bool empty() const { return !in_ring_ && next_open_ == open_.size() && heap_.empty(); }

  BLEST_ALWAYS_INLINE void push(double key, u32 id) {
    const double place = key * scale_;
    if (!(place >= ring_begin_ && place < ring_end_)) [[unlikely]]
      return push_on_heap(key, id);
    const size_t slot = static_cast<size_t>(static_cast<i64>(place)) & mask_;
    u32 at = ends_[slot];
    if (at % kChunk == 0) at = new_chunk(at);
    Entry& entry = pool_[at];
    entry.key = key;
    entry.push = pushes_++;
    entry.id = id;
    ends_[slot] = at + 1;
    filled_[slot / 64] |= u64{1} << slot % 64;
    ++in_ring_;
  }

  BLEST_ALWAYS_INLINE u32 pop() {
    if (next_open_ + kAhead >= open_.size() && in_ring_) open_buckets();
    if (next_open_ < open_.size() && (heap_.empty() || open_[next_open_] < heap_.front()))
        [[likely]]
      return open_[next_open_++].id;
    return pop_from_heap();
  }

  // One that will most likely be popped after so many others, up to kAhead, or else `otherwise`.
  u32 peek(size_t ahead, u32 otherwise) const {
    return next_open_ + ahead < open_.size() ? open_[next_open_ + ahead].id : otherwise;
  }
  static constexpr size_t kAhead = 12;

 private:
  // A bucket is a list of chunks of so many entries. The first of a chunk links to the one before.
  static constexpr u32 kChunk = 8;
  // Up to this share of the ring is opened ahead of need. A key that falls among those costs more.
  static constexpr u32 kEntriesPerOpenOne = 16;
  static constexpr size_t kInsertionSortEntries = 24;
  static constexpr double kMostPlace = 1e15;  // a double still tells whole numbers apart

  struct Entry {
    double key;
    u32 push, id;
    bool operator<(const Entry& b) const {
      return (key < b.key) | ((key == b.key) & (push < b.push));
    }
  };
  static bool is_later(const Entry& a, const Entry& b) { return b < a; }

  void start_ring_at(u64 bucket) {
    first_bucket_ = bucket;
    ring_begin_ = static_cast<double>(static_cast<i64>(bucket));
    ring_end_ = ring_begin_ + static_cast<double>(static_cast<i64>(mask_ + 1));
  }

  // Returns the place for its first entry.
  u32 new_chunk(u32 end_before) {
    u32 chunk = free_chunk_;
    if (chunk) [[likely]] {
      free_chunk_ = pool_[chunk].id;
    } else {
      chunk = std::exchange(pool_used_, pool_used_ + kChunk);
      if (pool_used_ < chunk) throw std::bad_alloc();
      if (pool_.size() < pool_used_) grow_pool();
    }
    pool_[chunk].id = end_before;
    return chunk + 1;
  }

  void grow_pool();
  void push_on_heap(double key, u32 id);
  u32 pop_from_heap();
  void open_buckets();
  void sort_from(size_t first);

  std::vector<u32> ends_;    // for each bucket, the end of its entries in its last chunk, or 0
  std::vector<u64> filled_;  // a bit for each bucket
  Buffer<Entry> pool_;
  std::vector<Entry> open_;  // the buckets before the ring, sorted
  std::vector<Entry> heap_, unsorted_;
  std::vector<u32> counts_;
  double scale_ = 1, ring_begin_ = 0, ring_end_ = 0;
  u64 first_bucket_ = 0;
  size_t mask_ = 0, next_open_ = 0;
  u32 pool_used_ = 0, free_chunk_ = 0, in_ring_ = 0, pushes_ = 0;
};

}  // namespace blest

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

#include "support/buffer.hpp"

namespace blest {

class BucketQueue {
 public:
  // Empties it. `buckets` is a power of two from 64, and together they span `reach`.
  void reset(size_t buckets, double reach) {
    for (size_t word = 0; in_ring_ && word < filled_.size(); ++word)
      for (u64& bits = filled_[word]; bits; bits &= bits - 1)
        heads_[word * 64 + static_cast<size_t>(std::countr_zero(bits))] = kNone;
    heads_.resize(buckets, kNone);
    filled_.resize(buckets / 64);
    links_.clear();
    open_.clear();
    heap_.clear();
    scale_ = reach > 0 ? static_cast<double>(buckets - 2) / reach : 1;
    if (!std::isfinite(scale_)) scale_ = 1;
    free_ = kNone;
    in_ring_ = pushes_ = 0;
    start_ring_at(0);
  }

  bool empty() const { return !in_ring_ && open_.empty() && heap_.empty(); }

  void push(double key, u32 id) {
    const Entry entry{key, pushes_++, id};
    const double place = key * scale_;
    if (!(place >= ring_begin_ && place < ring_end_)) [[unlikely]] {
      heap_.push_back(entry);
      std::ranges::push_heap(heap_, is_later);
      return;
    }
    const size_t slot = static_cast<size_t>(static_cast<i64>(place)) & (heads_.size() - 1);
    if (free_ == kNone) {
      free_ = static_cast<u32>(links_.size());
      links_.push_back({{}, kNone});
    }
    const u32 link = std::exchange(free_, links_[free_].next);
    links_[link] = {entry, std::exchange(heads_[slot], link)};
    filled_[slot / 64] |= u64{1} << slot % 64;
    ++in_ring_;
  }

  u32 pop() {
    if (open_.empty() && in_ring_) open_next_bucket();
    if (!open_.empty() && (heap_.empty() || is_later(heap_.front(), open_.back()))) [[likely]] {
      const u32 id = open_.back().id;
      open_.pop_back();
      return id;
    }
    std::ranges::pop_heap(heap_, is_later);
    const Entry entry = heap_.back();
    heap_.pop_back();
    if (const double place = entry.key * scale_; open_.empty() && place >= 0 && place < kMostPlace)
      start_ring_at(static_cast<u64>(place));
    return entry.id;
  }

 private:
  static constexpr u32 kNone = UINT32_MAX;
  static constexpr double kMostPlace = 1e15;  // a double still tells whole numbers apart

  struct Entry {
    double key;
    u32 push, id;
  };
  struct Link {
    Entry entry;
    u32 next;
  };
  static constexpr auto is_later = [](const Entry& a, const Entry& b) {
    return (a.key > b.key) | ((a.key == b.key) & (a.push > b.push));
  };

  void start_ring_at(u64 bucket) {
    first_bucket_ = bucket;
    ring_begin_ = static_cast<double>(static_cast<i64>(bucket));
    ring_end_ = ring_begin_ + static_cast<double>(static_cast<i64>(heads_.size()));
  }

  void open_next_bucket() {
    const size_t mask = heads_.size() - 1;
    u64 bucket = first_bucket_, bits;
    while (!(bits = filled_[(bucket & mask) / 64] >> bucket % 64)) bucket = (bucket | 63) + 1;
    bucket += static_cast<u64>(std::countr_zero(bits));
    const size_t slot = bucket & mask;
    filled_[slot / 64] &= ~(u64{1} << slot % 64);
    for (u32 link = std::exchange(heads_[slot], kNone); link != kNone; --in_ring_) {
      open_.push_back(links_[link].entry);
      const u32 next = std::exchange(links_[link].next, free_);
      free_ = std::exchange(link, next);
    }
    if (open_.size() > 1 && !std::ranges::is_sorted(open_, is_later))
      std::ranges::sort(open_, is_later);
    start_ring_at(bucket + 1);
  }

  std::vector<u32> heads_;   // of each bucket's list, newest first
  std::vector<u64> filled_;  // a bit for each bucket
  std::vector<Link> links_;
  std::vector<Entry> open_;  // the bucket before the ring, latest first
  std::vector<Entry> heap_;
  double scale_ = 1, ring_begin_ = 0, ring_end_ = 0;
  u64 first_bucket_ = 0;
  u32 free_ = kNone, in_ring_ = 0, pushes_ = 0;
};

}  // namespace blest

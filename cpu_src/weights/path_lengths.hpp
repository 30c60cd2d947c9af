// Dijkstra's method for the distances alone.
//
// Equal distances may come in any order, so the queue is a radix heap, which reads its memory in
// sequence. It gives up its least vertices some at a time, so that their rows are fetched together.
#pragma once

#include <bit>
#include <limits>
#include <queue>

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "weights/column.hpp"

namespace blest {

// Keys are the bits of distances, which rise with them. None may be below `floor()`.
class RadixHeap {
 public:
  struct Entry {
    u64 key;
    u32 vertex;
    bool operator<(const Entry& other) const { return key > other.key; }  // for a heap of the least
  };

  u64 floor() const { return floor_; }
  void push(Entry entry) {
    const int bucket = static_cast<int>(std::bit_width(entry.key ^ floor_));
    buckets_[bucket].push_back(entry);
    filled_ |= u64{1} << bucket;
  }

  // Replaces `least` by some of the least entries, and raises the floor to the largest of them.
  void take(std::vector<Entry>& least) {
    least.clear();
    while (filled_ && least.empty()) {
      const int lowest = std::countr_zero(filled_);
      std::vector<Entry>& bucket = buckets_[lowest];
      if (lowest == 0 || bucket.size() <= kMostAtOnce) {
        for (; !bucket.empty() && least.size() < kMostAtOnce; bucket.pop_back()) {
          least.push_back(bucket.back());
          floor_ = std::max(floor_, bucket.back().key);
        }
      } else {
        floor_ = std::ranges::min(bucket, {}, &Entry::key).key;
        for (const Entry& entry : bucket) push(entry);  // each into a lower bucket
        bucket.clear();
      }
      if (bucket.empty()) filled_ &= ~(u64{1} << lowest);
    }
  }

 private:
  static constexpr size_t kMostAtOnce = 48;  // their rows and neighbours fit in the first cache

  std::vector<Entry> buckets_[64];  // by the highest bit in which a key differs from the floor
  u64 filled_ = 0, floor_ = 0;
};

// Writes each node's distance from the nearest source, in node order: infinity if it is not reached
// within the cutoff. The sources are vertices, and no weight is negative.
inline void path_lengths(const Column& column, std::span<const u32> sources, double cutoff,
                         double* out) {
  const Graph& graph = *column.graph;
  const auto& [offsets, targets] = column.rows();
  const Buffer<double>& values = column.values;
  Buffer<double> best(graph.n());
  std::ranges::fill(best, std::numeric_limits<double>::infinity());
  RadixHeap far;
  std::priority_queue<RadixHeap::Entry> near;  // those taken from `far`, and those below its floor
  for (u32 source : sources) {
    graph.check_vertex(source);
    if (std::exchange(best[source], 0) != 0) far.push({0, source});
  }
  const auto is_stale = [&](const RadixHeap::Entry& entry) {
    return entry.key != std::bit_cast<u64>(best[entry.vertex]);
  };

  CheckpointPacer pacer;
  std::vector<RadixHeap::Entry> taken;
  while (far.take(taken), !taken.empty()) {
    for (const auto& entry : taken) prefetch(&best[entry.vertex]), prefetch(&offsets[entry.vertex]);
    std::erase_if(taken, is_stale);
    for (const auto& entry : taken) {
      prefetch(&targets[offsets[entry.vertex]]);
      prefetch(&values[offsets[entry.vertex]]);
      prefetch(&values[offsets[entry.vertex + 1]]);
      near.push(entry);
    }
    for (const auto& entry : taken)
      for (u32 head : column.rows()[entry.vertex]) prefetch(&best[head]);
    while (!near.empty()) {
      const RadixHeap::Entry tail = near.top();
      near.pop();
      if (is_stale(tail)) continue;
      const double distance = best[tail.vertex];
      for (u64 at = offsets[tail.vertex], end = offsets[tail.vertex + 1]; at < end; ++at) {
        const double sum = distance + values[at];  // NaN if the edge is hidden
        if (!(sum < best[targets[at]]) || sum > cutoff) continue;
        best[targets[at]] = sum;
        const RadixHeap::Entry head{std::bit_cast<u64>(sum), targets[at]};
        head.key < far.floor() ? near.push(head) : far.push(head);
      }
      pacer.spend(column.rows().degree(tail.vertex) + 1);
    }
  }
  for (u32 node = 0; node < graph.n(); ++node) out[node] = best[graph.vertex_of()[node]];
}

}  // namespace blest

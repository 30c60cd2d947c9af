// Reads the rows of many nodes at once, and keeps the items that a live search has not reached.
//
// Most of a large search is spent waiting for the memory of items that it then drops. The prefilter
// drops those in tight loops, on several threads. It runs no Python code, and stops before a row
// that would need some. So the search gets from it just what it would have found step by step.
#pragma once

#include <atomic>

#include "python/live/seen.hpp"

namespace blest {

class Prefilter {
 public:
  // What is left of one node's rows. The keys are borrowed, until any Python code runs.
  struct Kept {
    u32 edges;  // before filtering
    std::span<const internals::Item> unseen;
  };

  // `dicts` hold the rows. Ranks below `first_rank` count as not reached. Only where `direct`.
  Prefilter(std::span<PyObject* const> dicts, const SeenNodes& seen, u32 first_rank)
      : dicts_(dicts), seen_(seen), first_rank_(first_rank) {}

  // Filters the rows of the ranks from `begin` on: up to `end`, or about so many edges.
  void filter(u32 begin, u32 end, u64 edges, int threads);

  // Calls take(kept) for those nodes in order, while it returns true.
  template <class Take>
  void for_each(Take take) const {
    for (const Part& part : parts_) {
      seen_.prefetch_all(part.unseen);
      for (u32 i = 0, first = 0; i < part.nodes; first = part.ends[i++])
        if (!take(Kept{part.edges[i], {part.unseen.data() + first, part.ends[i] - first}})) return;
      if (part.nodes < kPartNodes) return;
    }
  }

  // Whether it met a row that takes Python code to read.
  bool was_blocked() const { return blocked_; }

 private:
  static constexpr u32 kPartNodes = 32;  // whose fetches overlap, on one thread

  struct Part {
    u32 nodes = 0;  // that were filtered
    u32 edges[kPartNodes], ends[kPartNodes];
    std::vector<internals::Item> unseen;
  };

  void filter_part(u32 begin, u32 count, Part& part);
  u32 find_rows(u32 begin, u32 count, PyObject* rows[][kPartNodes], Part& part);

  std::span<PyObject* const> dicts_;
  const SeenNodes& seen_;
  u32 first_rank_;
  std::vector<Part> parts_;
  std::atomic<i64> edges_left_{0};
  std::atomic<bool> blocked_{false};
};

}  // namespace blest

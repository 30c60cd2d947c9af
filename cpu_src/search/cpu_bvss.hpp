// A BVSS together with what the CPU engine keeps beside it.
#pragma once

#include <atomic>

#include "graph/bvss.hpp"
#include "search/edge_indices.hpp"
#include "steps/steps.hpp"
#include "support/lazy.hpp"
#include "support/scratch_cache.hpp"

namespace blest {

inline Rows rows_of(const Adjacency& adjacency) {
  return {adjacency.offsets.data(), adjacency.targets.data()};
}

struct Layer {
  size_t first;  // in SearchScratch::entries, or in its bitmaps if `entries` is 0
  u32 entries;
  u32 vertices;
  u64 edges;  // out-edges, estimated
};

class CpuBvss;

// Scratch memory for a search. The bitmaps are clear between searches.
struct SearchScratch {
  explicit SearchScratch(const CpuBvss* bvss);

  Buffer<u64> visited;
  std::vector<Buffer<u64>> next;  // one for each thread of a top-down level
  Buffer<u32> queue;              // slice sets with a bit in next[0]
  Buffer<Span> spans;             // the frontier's lanes
  Buffer<Layer> layers;
  Buffer<Entry> entries;  // the thin layers, end to end
  Buffer<u64> bitmaps;    // the thick ones
  Buffer<u32> marks;      // levels by vertex, while they are being written out
};

// Scratch memory for the discovery order. `pending` and `priority` are zero between searches.
struct OrderScratch {
  explicit OrderScratch(u32 n);

  Buffer<u64> pending;
  Buffer<u32> priority, order, parents;
  Buffer<u32> children, keys;  // a layer that is being sorted
  std::vector<u64> key_bits;
  std::vector<u32> keys_before;

  // For each further thread that scans a layer.
  struct Scanner {
    explicit Scanner(u32 n) : pending(ceil_div(n, 64)), children(n, Pages::small) {}

    Buffer<u64> pending;
    Buffer<u32> children;
  };
  std::vector<Scanner> scanners;
};

class CpuBvss : public Bvss {
 public:
  CpuBvss(std::shared_ptr<const Graph> graph, bool reverse, int threads);
  ~CpuBvss();

  size_t words() const { return ceil_div(graph->n(), 64); }
  // Made at the first bottom-up level, which a road network never has.
  const Shortcuts& shortcuts(int threads) const;
  // Null at the first request, since one search would not repay making them, or if memory is short.
  const EdgeIndices* ask_for_edge_indices(int threads) const;
  const EdgeIndices* edge_indices() const { return edge_indices_.if_made(); }
  // With the shortcuts and edge indices, made or not, and without the graph or scratch memory.
  size_t total_bytes() const;

  Buffer<u32> set_lanes;  // lane_ptrs[real_ptrs[set]], padded to whole words of eight sets
  u32 reachable = 0;      // vertices with a predecessor
  mutable ScratchCache<SearchScratch> search_scratch;
  mutable ScratchCache<OrderScratch> order_scratch;

 private:
  struct ShortcutArrays;
  Lazy<ShortcutArrays> shortcuts_;
  Lazy<EdgeIndices> edge_indices_;
  mutable std::atomic<bool> edge_indices_wanted_{false};
};

}  // namespace blest

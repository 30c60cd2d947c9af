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
  size_t first;  // in SearchSpace::entries, or in its bitmaps if `entries` is 0
  u32 entries;
  u32 vertices;
  u64 edges;  // out-edges, estimated
};

class Layout;

// What a search works in. The bitmaps are clear between searches.
struct SearchSpace {
  explicit SearchSpace(const Layout* layout);

  Buffer<u64> visited;
  std::vector<Buffer<u64>> next;  // one for each thread of a top-down level
  Buffer<u32> queue;              // slice sets with a bit in next[0]
  Buffer<Span> spans;             // the frontier's lanes
  Buffer<Layer> layers;
  Buffer<Entry> entries;  // the thin layers, end to end
  Buffer<u64> bitmaps;    // the thick ones
  Buffer<u32> marks;      // levels by position, while they are being written out
};

// What arranging works in. `pending` and `priority` are zero between searches.
struct ArrangeSpace {
  explicit ArrangeSpace(u32 n);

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

class Layout : public Bvss {
 public:
  Layout(std::shared_ptr<const Graph> graph, bool reverse, int threads);
  ~Layout();

  size_t words() const { return ceil_div(graph->n(), 64); }
  // Made at the first bottom-up level, which a road network never has.
  const Shortcuts& shortcuts(int threads) const;
  // Null at the first request, since one search would not repay making them, or if memory is short.
  const Places* ask_for_places(int threads) const;
  const Places* places() const { return places_.if_made(); }
  // With the shortcuts and places, made or not, and without the graph or the spaces.
  size_t total_bytes() const;

  Buffer<u32> set_lanes;  // lane_ptrs[real_ptrs[set]], padded to whole words of eight sets
  u32 reachable = 0;      // vertices with a predecessor
  mutable Spare<SearchSpace> search_space;
  mutable Spare<ArrangeSpace> arrange_space;

 private:
  struct ShortcutArrays;
  Lazy<ShortcutArrays> shortcuts_;
  Lazy<Places> places_;
  mutable std::atomic<bool> places_wanted_{false};
};

}  // namespace blest

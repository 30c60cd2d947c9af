// Vertices in the order of their discovery. A vertex's rank is its index in that order.
#pragma once

#include <algorithm>

#include "graph/graph.hpp"

namespace blest {

struct Discovered {
  const Graph* graph;
  Direction direction;  // of the edges that were followed; `both` scans successors first
  const u32* order;     // rank -> vertex
  const u32* parents;   // rank -> the parent's rank; null if not kept, and unset for a source
};

// Where each layer begins among the ranks, and then where the last one ends.
struct Layers {
  std::span<const u32> starts;

  size_t size() const { return starts.size() - 1; }
  u32 start(size_t layer) const { return starts[layer]; }
  u32 count(size_t layer) const { return starts[layer + 1] - starts[layer]; }
  u32 reached() const { return starts.back(); }
  std::vector<u32> sizes() const {
    std::vector<u32> counts(size());
    for (size_t layer = 0; layer < size(); ++layer) counts[layer] = count(layer);
    return counts;
  }
  size_t level_of(u32 rank) const {
    return static_cast<size_t>(std::ranges::upper_bound(starts, rank) - starts.begin()) - 1;
  }
};

// For each rank, the ranks of its predecessors in the layer before, in rising order. `zeros` has
// one for each vertex of the graph, and is left so unless this throws.
Adjacency find_all_parents(const Discovered& found, Layers layers, std::span<u32> zeros);

}  // namespace blest

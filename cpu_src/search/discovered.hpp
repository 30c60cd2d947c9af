// Vertices in the order of their discovery. A vertex's rank is its index in that order.
#pragma once

#include "graph/graph.hpp"

namespace blest {

enum class Direction { forward, backward, both };

struct Discovered {
  const Graph* graph;
  Direction direction;  // of the edges that were followed; `both` scans successors first
  const u32* order;     // rank -> vertex
  const u32* parents;   // rank -> the parent's rank; null if not kept, and unset for a source
};

}  // namespace blest

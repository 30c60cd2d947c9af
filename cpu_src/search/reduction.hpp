// Which edges of an acyclic graph follow from the others.
#pragma once

#include <optional>

#include "graph/graph.hpp"

namespace blest {

// For each edge u -> w, in the order of the adjacency: 0 if no longer path leads from u to w, and
// otherwise one more than the index, in u's row, of the first edge that begins such a path.
// Nothing if the graph has a cycle.
std::optional<Buffer<u32>> implying_edges(const Graph& graph);

}  // namespace blest

// The global efficiency of the subgraph that each vertex's neighbours induce.
#pragma once

#include "graph/graph.hpp"

namespace blest {

// `members` holds each row again, at the same offsets, in the order in which its vertices are to be
// sources. That order decides the last bits. Each vertex is one unit of progress.
Buffer<double> neighborhood_efficiencies(const Graph& graph, std::span<const u32> members,
                                         int threads);

}  // namespace blest

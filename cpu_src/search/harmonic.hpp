// Sums of reciprocal distances whose terms are added one by one, in NetworkX's order. Each search
// costs only what it reaches. Progress is counted in sources.
#pragma once

#include "graph/graph.hpp"

namespace blest {

// Adds to `total` the reciprocal of the distance from each source to each vertex that it reaches.
double add_reciprocals(const Graph& graph, std::span<const u32> sources, double total);

// For each target, the sum over the origins of the reciprocal of the distance from that origin.
// Searches from the shorter list. Neither list may repeat a vertex.
Buffer<double> reciprocal_sums(const Graph& graph, std::span<const u32> origins,
                               std::span<const u32> targets);

}  // namespace blest

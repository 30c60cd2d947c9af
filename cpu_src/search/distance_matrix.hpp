// The distances between all pairs, as a dense matrix.
#pragma once

#include "graph/graph.hpp"

namespace blest {

// Sets out[i * n + j] to the distance from order[i] to order[j], or to infinity. `order` holds each
// vertex once. Each column is one unit of progress.
void fill_distance_matrix(const Graph& graph, std::span<const u32> order, std::span<double> out,
                          int threads);

}  // namespace blest

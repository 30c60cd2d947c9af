// Sums of reciprocal distances, which round as if the terms were added one by one in NetworkX's
// order. Progress is counted in sources.
#pragma once

#include "search/passes.hpp"

namespace blest {

// For each source, the sum over all vertices, taken in `order`.
Buffer<double> sums_in_order(ManySearches job, std::span<const u32> order);

// For each source, the sum over all vertices, the nearest first.
Buffer<double> sums_nearest_first(const ManySearches& job);

// For each target, the sum over the origins. It searches from each of the shorter list in turn, at
// the cost of what that reaches: so the terms come nearest first if there are fewer targets, and
// otherwise in the origins' order. Neither list may repeat a vertex. Only a `directed` graph is
// searched backward.
Buffer<double> sums_between(const Graph& graph, std::span<const u32> origins,
                            std::span<const u32> targets, bool directed);

// `sizes` is a table of layer sizes with `width` columns. Adds to `total`, for each of `rows` in
// turn, the reciprocal of each level as many times as its layer has vertices.
double add_layers(double total, std::span<const u32> sizes, size_t width,
                  std::span<const u32> rows);

}  // namespace blest

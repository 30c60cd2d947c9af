// Reads one attribute of a graph's edges into a column beside its snapshot.
#pragma once

#include "python/weights/snapshot_space.hpp"

namespace blest {

// `edges` is a `LiveWeights`, `nodes` the snapshot's labels, and `graph` its rows, in the same
// order as those of `edges`. Null if a Column cannot hold the values, or the rows have changed.
std::unique_ptr<AttributeColumn> read_column(nb::handle edges, const nb::tuple& nodes,
                                             std::shared_ptr<Graph> graph, bool backward);
// The column of a graph whose edges have no such attribute.
std::unique_ptr<AttributeColumn> column_of_ones(std::shared_ptr<Graph> graph, bool backward);

// One attribute of a prepared graph, whose edges count with the rows in node order.
struct WeightTable {
  std::span<const double> values;     // by row of the table
  std::span<const NumberKind> kinds;  // by row, or one for all
  std::span<const u32> rows;          // each edge's. If empty, edge i has row i, or the only row
  std::span<const u32> counts;        // each entry's number of edges. If empty, 1
};
// An entry gets the first of its least values. Null if a Column cannot hold them.
std::unique_ptr<AttributeColumn> column_of_table(std::shared_ptr<Graph> graph,
                                                 const WeightTable& table);
// The same weights beside the predecessors. `places` is the graph's `places_in_tails`.
std::unique_ptr<AttributeColumn> backward_column(const AttributeColumn& forward,
                                                 std::span<const u32> places);

}  // namespace blest

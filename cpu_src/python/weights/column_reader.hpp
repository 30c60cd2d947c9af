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

}  // namespace blest

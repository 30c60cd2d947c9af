// Rows of neighbours from a table of edges, or from a part of a graph, in NetworkX's order.
#pragma once

#include "graph/graph.hpp"

namespace blest {

// An entry is one neighbour in one row. What was not asked for is left unallocated.
struct TracedRows {
  Adjacency adjacency;
  Buffer<u32> counts;
  Buffer<i64> origins;
  Buffer<u32> last_edges;
};

enum class Trace { nothing, counts, origins, last_edges };

// Edge i runs from node ends[2i] to node ends[2i + 1]. A row lists each neighbour once, where the
// table first has it. `counts` tells how many edges each entry stands for. `origins`, which comes
// with them, lists those edges entry by entry, each as the index in `ends` of the neighbour.
// `last_edges`, which comes alone, has the last of each entry's edges.
TracedRows rows_of_edges(u32 n, std::span<const u32> ends, Direction direction, Trace trace);

// The rows among `nodes`, which are distinct node indices and become 0, 1, 2, ... A row keeps its
// order unless it had more than `sort_above` neighbours, and is then sorted. `origins` has each
// entry's index in the row that it came from.
TracedRows induced_rows(const Graph& graph, bool backward, std::span<const u32> nodes,
                        u64 sort_above, bool with_origins);

// NetworkX's degree of each node, in node order: a loop counts twice. `counts` is empty, or has the
// number of parallel edges of each entry, with the rows in node order.
Buffer<i64> node_degrees(const Graph& graph, bool directed, std::span<const u32> counts);

// For each entry of the predecessors' rows, where in its tail's row the same edge is.
Buffer<u32> places_in_tails(const Graph& graph);

}  // namespace blest

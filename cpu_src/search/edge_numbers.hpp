// Numbers the edges, so that both entries of an undirected edge have one number.
#pragma once

#include "graph/graph.hpp"

namespace blest {

// The numbers rise with the vertices, so edges that are near in the graph are near in an array.
struct EdgeNumbers {
  Buffer<u32> of_entry;
  u32 count = 0;
};

EdgeNumbers number_edges(const Graph& graph, bool directed);

// The edges in the order of NetworkX's `G.edges`: the node indices of their ends, and their
// numbers.
struct EdgeList {
  Buffer<u32> tails, heads, numbers;
};

EdgeList list_edges(const Graph& graph, bool directed);

}  // namespace blest

// Vertex orderings. Each returns a permutation: the node index for each position. They break ties
// by the graph's present numbering, and none depends on the number of threads.
#pragma once

#include "graph/graph.hpp"

namespace blest {

// By falling class of degree, where each class is a doubling.
Buffer<u32> degree_order(const Graph& graph);
// Breadth-first along successors, from each vertex that has not been reached yet.
Buffer<u32> bfs_order(const Graph& graph);
// Reverse Cuthill-McKee, with edge directions ignored.
Buffer<u32> rcm_order(const Graph& graph);
// Reports one unit of progress a vertex, as does the next.
Buffer<u32> gorder(const Graph& graph);
// The paper's Algorithm 1, on windows of the permutation `start`.
Buffer<u32> jaccard_order(const Graph& graph, std::span<const u32> start, u64 window, int threads);

// Turns a list of vertices into one of node indices.
inline Buffer<u32> as_nodes(const Graph& graph, Buffer<u32> vertices) {
  for (u32& v : vertices) v = graph.permutation()[v];
  return vertices;
}

// The largest cap on lengths for which the sum of length * min(length, cap), the work of comparing
// all that share a list, is within `work`. `count[length]` is the number of lists of that length.
u32 length_cap(const std::vector<u64>& count, u64 work);

}  // namespace blest

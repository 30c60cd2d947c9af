// Betweenness and load, with each addition made in NetworkX's order, on any number of threads.
#pragma once

#include <optional>

#include "weights/column.hpp"

namespace blest {

enum class Measure { nodes, nodes_and_endpoints, edges, load };

// See `Question` in nx_blest/engines/path_sums.py.
struct Question {
  Measure measure;
  bool directed;
  bool as_dijkstra;
  const u8* targets;                  // by vertex, whether paths to it count; null if all do
  const u32* label_order;             // for load: the vertices, by rising label
  u32 depth;                          // for load
  const Column* column = nullptr;     // forward, with no negative value and no hidden edge
  std::optional<Number> cutoff = {};  // for load with a column
};

// The sum over the sources, in their order, for each vertex or for each edge number.
// Each source is one unit of progress.
Buffer<double> path_sums(const Graph& graph, const Question& question, std::span<const u32> sources,
                         int threads, u64 memory);

}  // namespace blest

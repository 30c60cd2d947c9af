#include "search/reduction.hpp"

#include <algorithm>

#include "support/interrupts.hpp"

namespace blest {
namespace {

// Each vertex's index in a topological order (Kahn, 1962).
std::optional<Buffer<u32>> topological_indices(const Graph& graph) {
  Buffer<u32> waiting(graph.n()), order(graph.n()), indices(graph.n());
  u32 end = 0;
  for (u32 v = 0; v < graph.n(); ++v)
    if (!(waiting[v] = graph.in().degree(v))) order[end++] = v;
  for (u32 i = 0; i < end; ++i) {
    indices[order[i]] = i;
    for (u32 w : graph.out()[order[i]])
      if (!--waiting[w]) order[end++] = w;
  }
  if (end < graph.n()) return std::nullopt;
  return indices;
}

}  // namespace

// The searches from one vertex's children share their marks, and none goes past the last child in
// the topological order.
std::optional<Buffer<u32>> implying_edges(const Graph& graph) {
  const std::optional<Buffer<u32>> indices = topological_indices(graph);
  if (!indices) return std::nullopt;
  const Adjacency& out = graph.out();
  Buffer<u32> result(out.edges()), reached_from(graph.n()), by_edge(graph.n());
  std::vector<u32> stack;
  CheckpointPacer pacer;
  for (u32 u = 0; u < graph.n(); ++u) {
    const auto children = out[u];
    u32 last = 0;
    for (u32 v : children) last = std::max(last, (*indices)[v]);
    for (u32 i = 0; i < children.size(); ++i) {
      if (reached_from[children[i]] == u + 1 || (*indices)[children[i]] == last) continue;
      for (stack.assign(1, children[i]); !stack.empty();) {
        const u32 v = stack.back();
        stack.pop_back();
        for (u32 w : out[v]) {
          if ((*indices)[w] > last || std::exchange(reached_from[w], u + 1) == u + 1) continue;
          by_edge[w] = i + 1;
          stack.push_back(w);
        }
        pacer.spend(out.degree(v) + 1);
      }
    }
    for (u64 e = out.offsets[u]; u32 v : children)
      result[e++] = reached_from[v] == u + 1 ? by_edge[v] : 0;
  }
  return result;
}

}  // namespace blest

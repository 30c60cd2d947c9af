#include "search/edge_numbers.hpp"

#include <numeric>
#include <stdexcept>

#include "support/interrupts.hpp"

namespace blest {

EdgeNumbers number_edges(const Graph& graph, bool directed) {
  const Adjacency& rows = graph.out();
  if (rows.edges() >= UINT32_MAX) throw std::invalid_argument("too many edges to number");
  if (!directed && !graph.symmetric()) throw std::invalid_argument("the graph is directed");
  EdgeNumbers edges{Buffer<u32>(rows.edges())};
  if (directed) {
    std::iota(edges.of_entry.begin(), edges.of_entry.end(), 0u);
    edges.count = static_cast<u32>(rows.edges());
    return edges;
  }
  // An edge's lower end numbers it, and leaves a note in the place of the higher end's row.
  Buffer<u32> noted_by(rows.edges()), notes(graph.n()), number_from(graph.n());
  CheckpointPacer pacer;
  for (u32 u = 0; u < graph.n(); ++u) {
    const u64 begin = rows.offsets[u], end = rows.offsets[u + 1];
    for (u64 at = begin; at < begin + notes[u]; ++at)
      number_from[noted_by[at]] = edges.of_entry[at];
    for (u64 at = begin; at < end; ++at) {
      const u32 v = rows.targets[at];
      edges.of_entry[at] = v < u ? number_from[v] : edges.count++;
      if (v <= u) continue;
      const u64 note = rows.offsets[v] + notes[v]++;
      noted_by[note] = u;
      edges.of_entry[note] = edges.of_entry[at];
    }
    pacer.spend(end - begin + 1);
  }
  return edges;
}

EdgeList list_edges(const Graph& graph, bool directed) {
  const Adjacency& rows = graph.out();
  const EdgeNumbers edges = number_edges(graph, directed);
  EdgeList list{Buffer<u32>(edges.count), Buffer<u32>(edges.count), Buffer<u32>(edges.count)};
  size_t listed = 0;
  CheckpointPacer pacer;
  for (u32 tail = 0; tail < graph.n(); ++tail) {
    const u32 u = graph.vertex_of()[tail];
    for (u64 at = rows.offsets[u]; at < rows.offsets[u + 1]; ++at) {
      // An entry that is not listed is overwritten, or falls in the buffers' slack.
      const u32 head = graph.permutation()[rows.targets[at]];
      list.tails[listed] = tail;
      list.heads[listed] = head;
      list.numbers[listed] = edges.of_entry[at];
      listed += directed || head >= tail;
    }
    pacer.spend(rows.degree(u) + 1);
  }
  return list;
}

}  // namespace blest

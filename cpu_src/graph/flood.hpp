// Breadth-first search in its plainest form: a queue, and a mark on each vertex.
#pragma once

#include "graph/graph.hpp"
#include "support/interrupts.hpp"
#include "support/prefetch.hpp"

namespace blest {

// Appends to `order` all that order[begin] reaches through vertices that lack `mark`, and marks
// them. After each vertex's rows, calls scanned(its rank, first child's rank, end). Returns the
// end.
template <class Scanned>
u32 flood(const Graph& graph, Direction direction, u32* order, u32 begin, u8* marks, u8 mark,
          Scanned scanned) {
  constexpr u32 kRowsAhead = 6, kEdgesAhead = 16;
  const Adjacency& out = graph.out(direction == Direction::backward);
  const bool both = direction == Direction::both && !graph.symmetric();
  u32 end = begin + 1;
  const auto scan = [&](std::span<const u32> row) {
    for (const u32& w : row) {
      prefetch(marks + (&w)[kEdgesAhead]);
      order[end] = w;
      end += std::exchange(marks[w], mark) != mark;
    }
    return row.size();
  };
  marks[order[begin]] = mark;
  CheckpointPacer pacer;
  for (u32 rank = begin; rank < end && end < graph.n(); ++rank) {
    if (rank + 2 * kRowsAhead < end) {
      prefetch(&out.offsets[order[rank + 2 * kRowsAhead]]);
      prefetch(out[order[rank + kRowsAhead]].data());
    }
    const u32 children = end;
    size_t edges = scan(out[order[rank]]);
    if (both) edges += scan(graph.in()[order[rank]]);
    scanned(rank, children, end);
    pacer.spend(edges + 1);
  }
  return end;
}

}  // namespace blest

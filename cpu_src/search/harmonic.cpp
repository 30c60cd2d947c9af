#include "search/harmonic.hpp"

#include "graph/flood.hpp"

namespace blest {
namespace {

// Calls add(source's index, vertex, 1 / distance) for each source, in the order of discovery.
template <class Add>
void for_each_term(const Graph& graph, Direction direction, std::span<const u32> sources, Add add) {
  Buffer<u32> order(graph.n(), Pages::small), levels(graph.n(), Pages::small);
  Buffer<u8> marks(graph.n(), Pages::small);
  CheckpointPacer pacer;
  for (size_t i = 0; i < sources.size(); ++i) {
    graph.check_vertex(order[0] = sources[i]);
    const u32 end = flood(graph, direction, order.data(), 0, marks.data(), 1,
                          [&](u32 parent, u32 first, u32 last) {
                            std::fill(&levels[first], &levels[last], levels[parent] + 1);
                          });
    marks[order[0]] = 0;
    for (u32 rank = 1; rank < end; ++rank) {
      marks[order[rank]] = 0;
      add(i, order[rank], 1.0 / levels[rank]);
    }
    pacer.spend(end, 1);
  }
}

}  // namespace

double add_reciprocals(const Graph& graph, std::span<const u32> sources, double total) {
  for_each_term(graph, Direction::forward, sources,
                [&](size_t, u32, double term) { total += term; });
  return total;
}

Buffer<double> reciprocal_sums(const Graph& graph, std::span<const u32> origins,
                               std::span<const u32> targets) {
  const bool backward = targets.size() < origins.size();
  const auto far_ends = backward ? origins : targets;
  Buffer<u32> index_of(graph.n(), Pages::small);  // plus one
  for (u32 i = 0; u32 v : far_ends) {
    graph.check_vertex(v);
    index_of[v] = ++i;
  }
  Buffer<double> sums(targets.size());
  for_each_term(graph, backward ? Direction::backward : Direction::forward,
                backward ? targets : origins, [&](size_t source, u32 v, double term) {
                  if (index_of[v]) sums[backward ? source : index_of[v] - 1] += term;
                });
  return sums;
}

}  // namespace blest

#include "search/discovered.hpp"

#include "support/interrupts.hpp"

namespace blest {

Adjacency find_all_parents(const Discovered& found, Layers layers, std::span<u32> zeros) {
  const Adjacency& out = found.graph->out(found.direction == Direction::backward);
  u32* const rank_of = zeros.data();  // 0, a source's rank, is in no later layer
  for (u32 rank = 0; rank < layers.reached(); ++rank) rank_of[found.order[rank]] = rank;
  std::vector<std::pair<u32, u32>> links;
  CheckpointPacer pacer;
  for (size_t level = 1; level < layers.size(); ++level)
    for (u32 rank = layers.start(level - 1); rank < layers.start(level); ++rank) {
      for (u32 child : out[found.order[rank]])
        if (rank_of[child] >= layers.start(level)) links.emplace_back(rank_of[child], rank);
      pacer.spend(out.degree(found.order[rank]) + 1);
    }
  for (u32 v : std::span(found.order, layers.reached())) rank_of[v] = 0;
  return Adjacency::of_pairs(layers.reached(), links);
}

}  // namespace blest

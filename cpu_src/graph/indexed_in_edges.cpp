#include "graph/indexed_in_edges.hpp"

#include <stdexcept>

#include "support/interrupts.hpp"

namespace blest {

IndexedInEdges::IndexedInEdges(const Adjacency& out, const Adjacency& in)
    : tails(in.edges()), indices(in.edges()), degrees(out.n()) {
  std::vector<u64> next(in.offsets.begin(), in.offsets.end());
  CheckpointPacer pacer;
  for (u32 tail = 0; tail < out.n(); ++tail) {
    u32 index = 0;
    for (u32 head : out[tail]) {
      const u64 at = next[head]++;
      if (at >= in.offsets[head + 1])
        throw std::invalid_argument("the successors and the predecessors disagree");
      tails[at] = tail;
      indices[at] = index++;
    }
    degrees[tail] = index;
    pacer.spend(index + 1);
  }
}

}  // namespace blest

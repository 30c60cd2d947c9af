// Where each vertex stands in the rows of its predecessors. With that, a vertex can tell by itself
// when NetworkX's scan of the layer before would meet it.
#pragma once

#include "graph/graph.hpp"

namespace blest {

struct Places {
  // The places in a row of this length or more are not to be used.
  static constexpr u32 kLongRow = UINT16_MAX;

  Places(const Adjacency& out, const Adjacency& in, int threads);

  // For the entry u of in[v], at the same index: the place of v in out[u].
  Buffer<u16> of_entry;
  // The length of each row of `out`, up to kLongRow: a quarter of the offsets to read at random.
  Buffer<u16> degrees;
};

}  // namespace blest

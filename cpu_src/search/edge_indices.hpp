// Each edge's index in its source's row. With that, a vertex can tell by itself
// when NetworkX's scan of the layer before would meet it.
#pragma once

#include "graph/graph.hpp"

namespace blest {

struct EdgeIndices {
  // The edge indices in a row of this length or more are not to be used.
  static constexpr u32 kLongRow = UINT16_MAX;

  EdgeIndices(const Adjacency& out, const Adjacency& in, int threads);

  // For the entry u of in[v], at the same index: the index of v in out[u].
  Buffer<u16> of_entry;
  // The length of each row of `out`, up to kLongRow: a quarter of the offsets to read at random.
  Buffer<u16> degrees;
};

}  // namespace blest

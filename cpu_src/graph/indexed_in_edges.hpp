// What a device needs, beside the BVSS, to put a layer in discovery order. See cuda_src/order.cuh.
#pragma once

#include "graph/graph.hpp"

namespace blest {

struct IndexedInEdges {
  // `in` holds the edges of `out` reversed, and gives the rows their bounds.
  IndexedInEdges(const Adjacency& out, const Adjacency& in);

  Buffer<u32> tails;    // each vertex's in-neighbours, in rising order
  Buffer<u32> indices;  // for each of those edges, its index in its tail's row
  Buffer<u32> degrees;  // out-degrees
};

}  // namespace blest

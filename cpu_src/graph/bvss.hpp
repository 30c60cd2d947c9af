// Binarised Virtual Slice Sets (Elbek and Kaya, arXiv:2512.21967, section 3).
//
// Slice set s holds the out-edges of vertices 8s to 8s+7. A slice is a row, the head of some of
// those edges, and a mask whose bit b is the edge 8s+b -> row. A set's slices, sorted by row, are
// cut into virtual sets of at most 128.
//
// The paper pads each virtual set to 32 lanes of 4 slices. Here one of k slices takes only
// L = ceil(k/4) lanes, and its j-th slice lies in lane j % L, column j / L, which for a full set is
// the paper's layout. Padding repeats the set's last row under a zero mask.
#pragma once

#include "graph/graph.hpp"

namespace blest {

inline constexpr u32 kSigma = 8;
inline constexpr u32 kWarp = 32;
inline constexpr u32 kSlicesPerLane = 4;
inline constexpr u32 kTau = kWarp * kSlicesPerLane;

struct Bvss {
  // With `reverse`, the BVSS of the graph with every edge turned round.
  Bvss(std::shared_ptr<const Graph> graph, bool reverse, int threads);

  const Adjacency& out() const { return graph->out(reverse); }
  const Adjacency& in() const { return graph->in(reverse); }
  size_t sets() const { return real_ptrs.size() - 1; }
  size_t bytes() const;
  // The paper's measure (section 3.2.1), over its columns of 32 slices.
  double update_divergence() const;

  std::shared_ptr<const Graph> graph;
  bool reverse;
  u64 slices = 0;               // without padding
  Buffer<u32> real_ptrs;        // slice set -> its first virtual set
  Buffer<u32> virtual_to_real;  // virtual set -> its slice set
  Buffer<u32> lane_ptrs;        // virtual set -> its first lane
  Buffer<u32> row_ids;          // four a lane
  Buffer<u8> masks;             // likewise
};

// The compression ratio and the mean standard deviation of a slice set's rows, were node
// `permutation[i]` at position i. Estimated from at most `samples` evenly spaced slice sets.
std::pair<double, double> estimate_quality(const Graph& graph, std::span<const u32> permutation,
                                           size_t samples);

}  // namespace blest

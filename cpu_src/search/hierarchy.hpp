// Searches from many sources on a symmetric graph with small separators, such as a road network.
//
// The vertices are eliminated (elimination.hpp). A vertex's parent is the first to go of those that
// it was linked to, which gives a tree for each component in which all links lead to ancestors.
// A vertex's links are the only ways out of its subtree, so its distance from a source outside is
// the least, over its links, of the ancestor's distance plus the link's length. Links that another
// can replace are dropped, and the rest, the arcs, are swept by steps/tree_sweep.hpp.
//
// This is a customizable contraction hierarchy (Dibbelt, Strasser and Wagner), swept as in PHAST
// (Delling, Goldberg, Nowatzyk and Werneck).
#pragma once

#include <optional>
#include <vector>

#include "search/elimination.hpp"
#include "search/many.hpp"

namespace blest {

class Hierarchy {
 public:
  // Nothing if the graph is not symmetric and flat, a distance might outgrow its lane, `memory`
  // bytes are too few, or building would cost more than `share` of what the passes of many.hpp
  // would.
  static std::optional<Hierarchy> build(const Graph& graph, std::span<const u32> sources,
                                        double share, int threads, u64 memory);

  // Each source's totals but the harmonic sum.
  Totals sweep() const;

 private:
  // Sources [first, last) of `sources_`, all in the tree of vertices [begin, end).
  struct Batch {
    u32 first, last, begin, end;
  };

  Hierarchy() = default;
  Buffer<u32> number_in_preorder(const Elimination& elimination);
  void keep_needed_links(Elimination& elimination, const Buffer<u32>& position);
  void form_batches(std::span<const u32> sources, const Buffer<u32>& position);
  void list_ancestors(Batch batch, std::vector<u32>& ancestors) const;
  u64 bytes() const;
  u64 bytes_per_thread() const;

  const Steps* steps_ = &steps();
  u32 longest_ = 0, height_ = 0, most_ancestors_ = 0;
  int threads_ = 1;
  // By position in preorder. A root is its own parent.
  Buffer<u32> parents_, first_arc_;
  Buffer<u16> depths_;
  Buffer<Arc> arcs_;
  std::vector<u32> tree_ends_;
  // The sources' positions in ascending order, and the index at which each was given.
  Buffer<u32> sources_, given_at_;
  std::vector<Batch> batches_;
};

}  // namespace blest

// Puts the layers of a search in NetworkX's order: by the rank of the first parent, then by the
// place in that parent's adjacency. Since the next layer is known, a scan can stop once it is full,
// and a light layer can find its first parents itself rather than have a heavy one scanned.
#pragma once

#include "search/search.hpp"
#include "search/trail.hpp"

namespace blest {

enum class Order {
  nodes,      // each layer in the graph's node order
  discovery,  // NetworkX's order
  tree,       // the same, with parents
};

class Arrangement {
 public:
  Arrangement(const Search& search, Order order);
  Arrangement(const Arrangement&) = delete;
  ~Arrangement();

  // Arranges the first `layers` layers, which the search must have found.
  void extend(size_t layers);
  size_t layers() const { return starts_.size() - 1; }
  u32 start(size_t layer) const { return starts_[layer]; }  // the rank of its first vertex
  Trail trail() const;

  // For each arranged vertex, the ranks of its predecessors in the layer before, in rising order.
  Adjacency all_parents();

 private:
  void sort_by_node(const Layer& layer, u32* out);
  size_t scan_with_parents(u32 begin, u32 end, u32 wanted);
  size_t scan_first_parents(u32 begin, u32 end, const Layer& layer);

  const Search& search_;
  Order order_;
  std::unique_ptr<ArrangeSpace> space_;
  std::vector<u32> starts_{0};
  bool intact_ = true;  // no exception has left the space half changed
};

}  // namespace blest

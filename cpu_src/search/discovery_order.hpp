// Puts the layers of a search in NetworkX's order: by the rank of the first parent, then by the
// index in that parent's row.
//
// A scan of the parents' rows meets them in that order, so a thin level needs no kernel: the scan
// finds it too. After the kernel has found a thick one, a scan can stop once the layer is full, and
// a light layer can sort itself by its own edges rather than have a heavy one scanned.
#pragma once

#include <algorithm>

#include "search/discovered.hpp"
#include "search/search.hpp"

namespace blest {

enum class Order {
  nodes,      // each layer in the graph's node order
  discovery,  // NetworkX's order
  tree,       // the same, with parents
};

class DiscoveryOrder {
 public:
  DiscoveryOrder(Search& search, Order order);
  DiscoveryOrder(const DiscoveryOrder&) = delete;
  ~DiscoveryOrder();

  // Finds and orders the search's next layer if its level is thin, and tells whether it did.
  bool find_thin_layer();
  // Puts in order the first `layers` layers, which the search must have found.
  void extend(size_t layers);
  size_t layers() const { return starts_.size() - 1; }
  Layers bounds() const { return {starts_}; }
  Discovered discovered() const;

  // For each ordered vertex, the ranks of its predecessors in the layer before, in rising order.
  Adjacency all_parents();

 private:
  using Vertices = std::span<const u32>;

  bool next_level_is_thick() const;
  // Each writes the next layer's vertices, and the scans return how many they found.
  void sort_by_node(const Layer& layer, u32* out);
  u32 scan(u64 edges, u32 wanted);
  u32 scan_on_threads(const Scan& whole, int threads);
  bool sort_by_first_edge(Vertices parents, const Layer& layer, const EdgeIndices& edge_indices);

  const EdgeIndices* edge_indices_to_sort(const Layer& above, const Layer& layer);
  u32 assign_priorities(Vertices parents, const EdgeIndices& edge_indices);
  void trace_parents(Vertices parents, const Layer& layer);
  void clear_priorities();

  Search& search_;
  Order order_;
  std::unique_ptr<OrderScratch> scratch_;
  std::vector<u32> starts_{0};
  std::vector<Vertices> with_priorities_;
  std::vector<size_t> known_to_scanner_;  // for each run of a scan, the ranks that have its marks
  size_t marked_ = 0;                     // layers whose vertices have marks
  bool intact_ = true;                    // no exception has left the scratch memory half changed
};

}  // namespace blest

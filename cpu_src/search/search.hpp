// One breadth-first search on the CPU, a level at a time. A level is the step from one layer to the
// next. The search touches nothing of the graph that its layers do not.
//
// Method. The kernel (kernel.hpp) finds a layer as a set. A search that keeps an order must also
// read the rows of the layer before (discovery_order.hpp), and that scan alone finds the layer too.
// So such a search only scans a thin level. For a thick one, which has a good part of the graph's
// edges, it calls the kernel, since knowing the layer spares most of the scan.
//
// Invariant. Between levels, layer k holds exactly the vertices at distance k from the sources and,
// if an order is kept, every layer is in that order. After an exception nothing holds: the search
// refuses to go on or to give its order, and its scratch memory is freed unread, not used again.
#pragma once

#include "search/discovery_order.hpp"
#include "search/kernel.hpp"

namespace blest {

class Search {
 public:
  // Finds layer 0. `depth` is the last level to search. Sources may repeat.
  Search(std::shared_ptr<const CpuBvss> bvss, std::span<const u32> sources, u32 depth, int threads);
  Search(const Search&) = delete;
  ~Search();

  // Puts in order the layers so far, and from now on each as it is found. Cheapest at the start.
  void keep_order(Order order);
  // Finds a layer, and further ones while the work of this call stays within `budget`.
  void advance(u64 budget);

  // These two need `keep_order`.
  Discovered discovered() const;
  Adjacency all_parents();
  // The levels found so far, in node order, with -1 for the rest.
  void write_levels(std::span<i32> out);

  bool done() const { return done_; }
  bool keeps_order() const { return order_.has_value(); }
  u64 work() const { return work_; }  // as Plan counts it
  u64 next_work() const { return done_ ? 0 : plan_.work; }
  u32 bottom_up_levels() const { return bottom_up_levels_; }
  const CpuBvss& bvss() const { return *bvss_; }
  std::span<const u32> sources() const { return sources_; }  // without repeats
  std::span<const Layer> layers() const { return {scratch_->layers.data(), bounds().size()}; }
  Layers bounds() const { return {starts_}; }

 private:
  Layer& frontier() const { return scratch_->layers[bounds().size() - 1]; }
  bool next_level_is_thick() const;
  Layer as_layer(std::span<const u32> list) const;
  void give_frontier_to_kernel();
  void add(const Layer& layer);
  void check_intact() const;
  template <class Change>
  void change(Change body);

  std::shared_ptr<const CpuBvss> bvss_;
  std::unique_ptr<SearchScratch> scratch_;  // lent to the next two
  Kernel kernel_;
  std::optional<DiscoveryOrder> order_;
  std::vector<u32> sources_, starts_{0};
  u32 depth_, bottom_up_levels_ = 0;
  int threads_;
  u64 reached_edges_ = 0, work_ = 0;
  Plan plan_;
  bool done_ = false, intact_ = true;
};

}  // namespace blest

// What is asked of a live search. Each job has `run(limit)`, which searches on until its work comes
// to the limit, and tells whether it is done. A lazy one gives its items through `next()`, which
// searches no further than the item needs, and gives null at the end or at the limit.
#pragma once

#include "python/live/search.hpp"

namespace blest {

// What a lazy job has given, and how far it may search.
struct Laziness {
  u64 limit = 0, given = 0;
  bool exhausted = false;
};

// One search from some nodes.
class LiveTraversal : public LiveSearch, public Laziness {
 public:
  // The values are those of nx_blest/search/input.py.
  enum class Items { layers, edges, reversed_edges, families };

  LiveTraversal(nb::handle rows, const nb::tuple& sources, u32 depth);

  bool run(u64 work) { return advance(work); }
  // Searches until it has the target's layer or, `as_dijkstra`, has read the rows of all the nodes
  // before it. Tells whether it was reached.
  bool run_to(nb::handle target, bool as_dijkstra);
  void give(Items items);
  nb::object next();
  // The last layer given, if the caller has changed it. No more are given then.
  nb::object changed_layer() const { return last_layer_changed_ ? last_layer_ : nb::none(); }

  nb::object members(size_t first, std::optional<size_t> last) const;
  std::vector<u32> layer_sizes() const;
  // The node's parents and its level, or None if it was not reached.
  nb::object parents_of(nb::handle node) const;
  // The first path to it, and an iterator over all of them; None likewise.
  nb::object path_to(nb::handle target) const;
  nb::object paths_to(nb::handle target) const;
  int traverse(visitproc visit, void* arg) const;

 private:
  u32 find(nb::handle node) const;
  template <class Ready>
  bool search_until(Pause pause, Ready ready);
  nb::object next_layer();
  nb::object next_edge();
  nb::object next_family();

  Items items_ = Items::layers;
  u32 next_rank_;
  nb::object last_layer_;
  bool last_layer_changed_ = false;
};

// NetworkX's search from both ends, in which the smaller fringe goes next.
class LivePath {
 public:
  LivePath(nb::handle successors, nb::handle predecessors, nb::handle source, nb::handle target);

  bool run(u64 work);
  u64 work() const { return ends_[0].work() + ends_[1].work(); }
  nb::object path() const;  // None if there is none
  int traverse(visitproc visit, void* arg) const;

 private:
  LiveSearch ends_[2];
  int side_ = 0;
  bool same_ends_, in_layer_ = false;
};

// The components in NetworkX's order. With `more_rows`, the predecessors, they are the weak ones.
class LiveComponents : public Laziness {
 public:
  // NetworkX ends a component's search once it has all `count` nodes or, with `counts_down`, all
  // that are in no earlier component. That shows where a view has edges in one direction only.
  LiveComponents(nb::handle rows, nb::handle more_rows, nb::handle nodes, size_t count,
                 bool counts_down, bool first_only);

  bool run(u64 work);
  nb::object next();
  u64 work() const { return search_.work(); }
  size_t found() const { return ends_.size() - 1; }
  size_t first_size() const { return ends_.at(1); }
  void stop_at_odd_cycle() { search_.stop_at_odd_cycle(); }
  bool found_odd_cycle() const { return search_.found_odd_cycle(); }
  int traverse(visitproc visit, void* arg) const;

 private:
  bool find_one(u64 work);

  LiveSearch search_;
  nb::object nodes_, roots_;  // the second iterates over the first
  Py_ssize_t prefetch_cursor_ = 0;
  size_t count_, passed_ = 0;
  bool counts_down_, first_only_, done_ = false;
  std::vector<u32> ends_{0};
};

}  // namespace blest

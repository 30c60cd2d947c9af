// Live searches that are not breadth-first. They work as the classes of jobs.hpp and generators.hpp
// do, and all but the last are visitors of the one depth-first loop.
#pragma once

#include "python/live/depth_first.hpp"

namespace blest {

// The items of NetworkX's `dfs_*` generators.
class LiveDepthFirst : public DepthFirst {
 public:
  enum class Form { edges, reversed_edges, labeled_edges, preorder, postorder };

  LiveDepthFirst(nb::handle rows, nb::handle roots, nb::handle depth_limit, Form form,
                 nb::handle report_missing);

  nb::object next();

  bool found(u32 rank);
  bool descends();
  bool cut_off(u32 rank) { return give_labeled(node(rank), cut_off_); }
  bool wants(u32) const { return form_ == Form::labeled_edges; }
  bool met_again(u32, Neighbor& head) { return give_labeled(head.key, nontree_); }
  bool left(u32 rank);

 private:
  bool give_labeled(PyObject* head, nb::handle label);

  Form form_;
  nb::object depth_limit_, item_;
  size_t allowed_depth_ = 0;  // the greatest that has passed the comparison with the limit
  nb::object forward_ = interned("forward"), nontree_ = interned("nontree"),
             reverse_ = interned("reverse"), cut_off_ = interned("reverse-depth_limit");
};

// The edges that lead back to a node of the path, each of which closes a cycle.
class LiveBackEdges : public DepthFirst {
 public:
  // With `skips_way_back`, the edge by which a node was entered is not taken in the other
  // direction.
  LiveBackEdges(nb::handle rows, nb::handle more_rows, nb::handle roots, bool skips_way_back);

  // The cycle, as its nodes from the edge's head round to that again, and for each of its edges
  // whether it lies in `more_rows`.
  nb::object next();

  bool found(u32 rank);
  bool wants(u32 rank) const { return places_[rank] != kLeft; }
  bool met_again(u32 rank, Neighbor& head);
  bool left(u32 rank) { return places_[rank] = kLeft, false; }

  bool has_met_nan = false;  // a node that differs from itself

 private:
  static constexpr u32 kLeft = UINT32_MAX;

  bool skips_way_back_, has_more_rows_;
  std::vector<u32> places_;  // by rank: on the path
  nb::object item_;
};

// The biconnected components (Hopcroft and Tarjan, 1973), or the nodes that join them.
class LiveBlocks : public DepthFirst {
 public:
  enum class Form { edges, nodes, articulation_points };

  LiveBlocks(nb::handle rows, nb::handle roots, Form form) : DepthFirst(rows, roots), form_(form) {}

  nb::object next();
  int traverse(visitproc visit, void* arg) const;

  bool found(u32 rank);
  bool wants(u32 rank) const { return rank <= tail(); }
  bool met_again(u32 rank, Neighbor& head);
  bool left(u32 rank);

 private:
  struct State {
    u32 lowest;  // the lowest rank that an edge from its subtree leads to
    u32 blocks_below = 0;
    u32 in_set_of = SeenNodes::kUnseen;  // the first child of the last block whose set took it
    size_t tree_edge;                    // its place in `edges_`
  };
  struct Edge {
    u32 tail, head;
    nb::object head_name;
  };

  nb::object take_block(u32 child);

  Form form_;
  std::vector<State> states_;  // by rank
  std::vector<Edge> edges_;    // that are in no block yet
  nb::object item_;
};

// Knows which edges of an undirected graph lay on a cycle when it was made.
class CycleEdges : public DepthFirst {
 public:
  CycleEdges(nb::handle rows, nb::handle roots);

  bool has(nb::handle u, nb::handle v) const;

  bool found(u32 rank);
  bool met_again(u32 rank, Neighbor&);
  bool left(u32 rank);

  // False if an edge is there in one direction only, or a root differs from itself.
  bool is_ordinary = true;

 private:
  void record(u32 from, u32 to);

  std::vector<u32> parents_, lowest_;  // by rank
  // Each edge as its greater rank and its lesser: as read from the greater, and from the lesser.
  std::vector<u64> upward_, downward_;
};

// The strong components (Tarjan, 1972), in NetworkX's order.
class LiveStrongComponents : public DepthFirst {
 public:
  LiveStrongComponents(nb::handle rows, nb::handle nodes, size_t count, bool first_only)
      : DepthFirst(rows, nodes), nodes_(count), first_only_(first_only) {}

  bool run(u64 work);
  nb::object next();
  size_t count() const { return ends_.size() - 1; }
  size_t first_size() const { return ends_.at(1); }

  bool found(u32 rank) { return lowest_.push_back(rank), false; }
  bool wants(u32 rank) const { return lowest_[rank] < lowest_[tail()]; }
  bool met_again(u32 rank, Neighbor&);
  bool left(u32 rank);

  // NetworkX 3.7 stops once all that is left must be one component, and fills that set otherwise.
  bool ends_early = true;

 private:
  static constexpr u32 kAssigned = UINT32_MAX;

  std::vector<u32> lowest_;    // by rank: the lowest rank that it is known to reach
  std::vector<u32> finished_;  // left by the search, and in no component yet
  std::vector<u32> members_, ends_{0};
  size_t nodes_, given_ = 0;
  bool first_only_;
};

// NetworkX's `topological_generations`, which finds each generation before it gives the last.
class LiveGenerations {
 public:
  LiveGenerations(nb::handle successors, nb::handle predecessors, nb::handle nodes,
                  bool multigraph);

  nb::object next();
  size_t waiting() const { return waiting_; }  // nodes with a predecessor that was not given
  int traverse(visitproc visit, void* arg) const;

 private:
  std::int64_t count_edges(const Rows& rows, PyObject* node, Neighbor& other) const;

  bool direct_ = internals::enabled(), has_parallel_edges_;
  Rows rows_;
  SeenNodes seen_{direct_};
  std::vector<std::int64_t> in_degrees_;  // a new parallel edge can take one below zero
  nb::list generation_;
  size_t waiting_ = 0;
  u64 work_ = 0;
  GilSharing gil_;
};

}  // namespace blest

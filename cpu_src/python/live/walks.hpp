// Live searches that are not breadth-first. They read rows as LiveSearch does, and work as the
// classes of jobs.hpp and generators.hpp do.
#pragma once

#include "python/live/search.hpp"

namespace blest {

// The strong components, by one depth-first search (Tarjan, 1972), in NetworkX's order.
class LiveStrongComponents {
 public:
  LiveStrongComponents(nb::handle rows, nb::handle nodes, size_t count, bool first_only);

  bool run(u64 work);
  nb::object next();
  u64 work() const { return work_; }
  size_t found() const { return ends_.size() - 1; }
  size_t first_size() const { return ends_.at(1); }
  int traverse(visitproc visit, void* arg) const;

  // NetworkX 3.7 stops once all that is left must be one component, and fills that set otherwise.
  bool ends_early = true;

 private:
  static constexpr u32 kAssigned = UINT32_MAX;
  struct Frame {
    u32 rank;
    Row row;
  };

  bool find_one(u64 work);
  void enter(const Neighbor& node, SeenNodes::Place place);
  bool leave();
  void take_the_rest();

  bool direct_ = internals::enabled();
  Rows rows_;
  SeenNodes seen_{direct_};
  nb::object roots_;
  std::vector<Frame> path_;
  std::vector<u32> lowest_;    // by rank: the lowest rank that it is known to reach
  std::vector<u32> finished_;  // left by the search, and in no component yet
  std::vector<u32> members_, ends_{0};
  size_t count_, given_ = 0;
  u64 work_ = 0;
  GilSharing gil_;
  bool first_only_, done_ = false;
};

// NetworkX's `topological_generations`, which finds each generation before it gives the last.
class LiveGenerations {
 public:
  LiveGenerations(nb::handle successors, nb::handle predecessors, nb::handle nodes);

  nb::object next();
  size_t waiting() const { return waiting_; }  // nodes with a predecessor that was not given
  int traverse(visitproc visit, void* arg) const;

 private:
  bool direct_ = internals::enabled();
  Rows rows_;
  SeenNodes seen_{direct_};
  std::vector<u32> in_degrees_;
  nb::list generation_;
  size_t waiting_ = 0;
  u64 work_ = 0;
  GilSharing gil_;
};

}  // namespace blest

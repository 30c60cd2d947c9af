// NetworkX's weighted searches, step for step, each written once for a graph's dicts and for
// arrays.
//
// A Space gives the edges. It numbers the nodes as they are first reached, from 0, and has:
//
//   Number, labels           a type with + and comparisons, and a vector of Label<Number> by id
//   for_each_edge(tail, distance, visit)
//                            calls visit(sum, head, improve) for the tail's edges, in order. `head`
//                            is kNoId for a node that has no id. improve() makes `sum` the head's
//                            best, and returns its id. An edge may be left out if its sum is over
//                            the head's best.
//   add_source(node)         gives it an id and the distance 0, and pushes it
//   push(id), pop(), empty() a queue by `best` as it was at the push, and then by the order of
//   pushes distance(id)             the key under which the node was first popped id_in(other, id)
//   the id that another space has for that node work()                   counted as a live search
//   counts it
#pragma once

#include <deque>
#include <exception>
#include <limits>
#include <optional>
#include <vector>

#include "weights/column.hpp"

namespace blest {

inline constexpr u32 kNoId = UINT32_MAX;

template <class Number>
struct Label {
  Number best;
  u32 parent = kNoId;
  u32 rank = kNoId;  // its place in the order of settling, once it is settled
};

// A negative weight has led to a settled node by a shorter way.
struct Contradiction : std::exception {
  const char* what() const noexcept override { return "a negative weight leads to a settled node"; }
};

struct DijkstraVisitor {
  void improved(u32 /*head*/) {}
  void tied(u32 /*head*/, u32 /*tail*/) {}
  void contradicted() { throw Contradiction(); }
};

// For each node, the parents after its first.
struct Ties : DijkstraVisitor {
  void improved(u32 head) {
    if (head < more_parents.size()) more_parents[head].clear();
  }
  void tied(u32 head, u32 tail) {
    if (head >= more_parents.size()) more_parents.resize(size_t{head} + 1);
    more_parents[head].push_back(tail);
  }
  std::span<const u32> of(u32 id) const {
    return id < more_parents.size() ? more_parents[id] : std::span<const u32>();
  }

  std::vector<std::vector<u32>> more_parents;
};

// The two steps of Dijkstra's method. The nodes that the space has at the start are the sources.
template <class Space>
class Dijkstra {
 public:
  using Number = typename Space::Number;

  explicit Dijkstra(Space& space, std::optional<Number> cutoff = {})
      : space_(space), cutoff_(std::move(cutoff)) {}

  // Takes a node from the queue, which must have one. kNoId if that was settled before.
  u32 settle_next() {
    const u32 id = space_.pop();
    u32& rank = space_.labels[id].rank;
    if (rank != kNoId) return kNoId;
    rank = settled_++;
    return id;
  }

  template <class Visitor>
  void relax(u32 tail, Visitor&& visitor) {
    space_.for_each_edge(tail, space_.distance(tail),
                         [&](const Number& sum, u32 head, auto improve) {
                           if (cutoff_ && sum > *cutoff_) return;
                           if (head != kNoId && space_.labels[head].rank != kNoId) {
                             if (sum < space_.distance(head)) return visitor.contradicted();
                             if (sum == space_.distance(head)) visitor.tied(head, tail);
                           } else if (head == kNoId || sum < space_.labels[head].best) {
                             head = improve();
                             space_.labels[head].parent = tail;
                             space_.push(head);
                             visitor.improved(head);
                           } else if (sum == space_.labels[head].best) {
                             visitor.tied(head, tail);
                           }
                         });
  }

  u32 settled() const { return settled_; }

 private:
  Space& space_;
  std::optional<Number> cutoff_;
  u32 settled_ = 0;
};

// Dijkstra's method from both ends, which take turns. Each space starts with its end.
template <class Space>
class TwoEnded {
 public:
  using Number = typename Space::Number;

  TwoEnded(Space& forward, Space& backward)
      : spaces_{&forward, &backward}, ends_{Dijkstra(forward), Dijkstra(backward)} {}

  // False if its work came to `limit` first.
  bool run(u64 limit) {
    while (!has_met && !spaces_[0]->empty() && !spaces_[1]->empty()) {
      if (spaces_[0]->work() + spaces_[1]->work() >= limit) return false;
      side_ = !side_;
      const u32 id = ends_[side_].settle_next();
      if (id == kNoId) continue;
      const u32 there = near().id_in(far(), id);
      has_met = there != kNoId && far().labels[there].rank != kNoId;
      if (!has_met) ends_[side_].relax(id, Meeting{{}, *this});
    }
    return true;
  }

  bool has_met = false;
  // The shortest way so far: its length, the end that found it, and for each end the id of its
  // middle node and of that node's parent at the time.
  std::optional<Number> length;
  u32 middle[2] = {}, middle_parent[2] = {};
  int finder = 0;

 private:
  struct Meeting : DijkstraVisitor {
    TwoEnded& search;
    void improved(u32 head) { search.try_meeting_at(head); }
  };

  Space& near() { return *spaces_[side_]; }
  Space& far() { return *spaces_[!side_]; }

  void try_meeting_at(u32 id) {
    const u32 there = near().id_in(far(), id);
    if (there == kNoId) return;
    Number total = near().labels[id].best + far().labels[there].best;
    if (length && !(*length > total)) return;
    length = std::move(total);
    middle[finder = side_] = id;
    middle[!side_] = there;
    for (int end : {0, 1}) middle_parent[end] = spaces_[end]->labels[middle[end]].parent;
  }

  Space* spaces_[2];
  Dijkstra<Space> ends_[2];
  int side_ = 1;
};

// Bellman and Ford's method with a queue, from the space's one node. A node whose parent is waiting
// is passed over. A negative cycle shows when a node has been queued once for each of the graph's
// `nodes` or, with `watches_paths`, when a path comes back to the edge that last changed it.
template <class Space>
class BellmanFord {
 public:
  using Number = typename Space::Number;

  BellmanFord(Space& space, size_t nodes, bool watches_paths)
      : space_(space), nodes_(nodes), watches_paths_(watches_paths), states_{{.waiting = true}} {}

  // False if its work came to `limit` first.
  bool run(u64 limit) {
    while (!queue_.empty() && on_negative_cycle == kNoId) {
      if (space_.work() >= limit) return false;
      const u32 tail = queue_.front();
      queue_.pop_front();
      states_[tail].waiting = false;
      if (!has_waiting_parent(tail)) relax(tail);
    }
    return true;
  }

  u32 on_negative_cycle = kNoId;
  Ties ties;

 private:
  struct State {
    u32 times_queued = 0;
    u32 last_change[2] = {kNoId, kNoId};  // the ends of the newest edge of its path
    bool waiting = false;
  };

  bool has_waiting_parent(u32 id) const {
    const u32 parent = space_.labels[id].parent;
    if (parent != kNoId && states_[parent].waiting) return true;
    for (u32 other : ties.of(id))
      if (states_[other].waiting) return true;
    return false;
  }

  void relax(u32 tail) {
    const Number infinity{std::numeric_limits<double>::infinity(), kFloat};
    space_.for_each_edge(tail, space_.labels[tail].best,
                         [&](const Number& sum, u32 head, auto improve) {
                           if (sum < (head == kNoId ? infinity : space_.labels[head].best))
                             shorten(tail, head, improve);
                           else if (head != kNoId && sum == space_.labels[head].best)
                             ties.tied(head, tail);
                           if (on_negative_cycle != kNoId) space_.skip_rest_of_row();
                         });
  }

  template <class Improve>
  void shorten(u32 tail, u32 head, Improve improve) {
    const State from = states_[tail];
    if (watches_paths_ && head != kNoId &&
        (head == from.last_change[0] || head == from.last_change[1])) {
      ties.tied(on_negative_cycle = head, tail);
      return;
    }
    if (head != kNoId && !states_[head].waiting &&
        states_[head].times_queued + size_t{1} == nodes_) {
      on_negative_cycle = head;
      return;
    }
    head = improve();
    if (head == states_.size()) states_.emplace_back();
    State& state = states_[head];
    const bool same_edge = std::exchange(space_.labels[head].parent, tail) == tail;
    state.last_change[0] = same_edge ? from.last_change[0] : tail;
    state.last_change[1] = same_edge ? from.last_change[1] : head;
    ties.improved(head);
    if (std::exchange(state.waiting, true)) return;
    ++state.times_queued;
    queue_.push_back(head);
  }

  Space& space_;
  size_t nodes_;
  bool watches_paths_;
  std::vector<State> states_;
  std::deque<u32> queue_{0};
};

}  // namespace blest

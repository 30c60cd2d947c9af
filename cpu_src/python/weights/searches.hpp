// The weighted searches as Python sees them, for either Space: each has `run(limit)`, as the jobs
// of live/jobs.hpp have, and then builds NetworkX's results. They last for one call.
#pragma once

#include <numeric>

#include "python/results/all_paths.hpp"
#include "python/results/builders.hpp"
#include "weights/methods.hpp"

namespace blest {

// Runs `job(limit)`. On arrays, a job that proves large goes on without the GIL.
template <class Space, class Job>
bool run_job(u64 limit, Job job) {
  if (Space::kNeedsGil || limit <= kUnlockFromWork) return job(limit);
  return job(kUnlockFromWork) || unlocked([&] { return job(limit); });
}

// The labels of a node and its ancestors, from the source on.
template <class Space>
nb::object path_to(const Space& space, u32 id, u32 parent) {
  std::vector<u32> ids{id};
  for (; parent != kNoId; parent = space.labels[parent].parent) ids.push_back(parent);
  std::ranges::reverse(ids);
  return space.with_labels(ids, false, [&](ResultLabels& labels) {
    return labels.list(0, static_cast<u32>(ids.size()));
  });
}

// What a search from some sources has found.
template <class Space>
class WeightedTree {
 public:
  u64 work() const { return space_.work(); }
  bool has_renamed() const { return space_.has_renamed(); }
  bool source_has_parents() const { return space_.labels[0].parent != kNoId || !ties().of(0).empty(); }
  bool is_order_free() const { return space_.is_order_free(); }

  nb::object lengths() const {
    std::vector<nb::object> values;
    values.reserve(order_.size());
    for (u32 id : order_) values.push_back(space_.object(distance(id)));
    return space_.with_labels(order_, !settles_,
                              [&](ResultLabels& labels) { return value_dict(labels, values); });
  }

  nb::object members() const {
    return space_.with_labels(order_, false, [&](ResultLabels& labels) {
      return node_set(labels, 0, static_cast<u32>(order_.size()));
    });
  }

  nb::object paths(bool inward) const {
    const bool as_reached = paths_as_reached_;
    const nb::object names = all_names(false), keys = as_reached ? all_names(true) : names;
    std::vector<nb::object> paths(space_.labels.size());
    std::vector<u32> unmade;
    for (u32 id : order_) {
      for (u32 at = id; at != kNoId && !paths[at]; at = space_.labels[at].parent)
        unmade.push_back(at);
      for (; !unmade.empty(); unmade.pop_back()) {
        const u32 parent = space_.labels[unmade.back()].parent;
        paths[unmade.back()] = longer_path(parent == kNoId ? nb::handle() : paths[parent],
                                           item(names, unmade.back()), inward);
      }
      answer_signals();
    }
    nb::dict result;
    for (u32 place = 0; place < order_.size(); ++place) {
      const u32 id = as_reached ? place : order_[place];
      put(result, item(keys, id), paths[id]);
    }
    return result;
  }

  nb::object all_parents() const {
    const nb::object names = all_names(false), keys = all_names(true);
    const Adjacency parents = parent_rows();
    nb::dict result;
    for (u32 id = 0; id < parents.n(); ++id) {
      nb::list row;
      for (u32 parent : parents[id]) append(row, item(names, parent));
      put(result, item(keys, id), row);
      if (id % 256 == 0) answer_signals();
    }
    return result;
  }

  // Each of these gives None for a node that has no distance.
  nb::object distance_to(nb::handle target) const {
    const u32 id = find(target);
    return id == kNoId ? nb::none() : space_.object(distance(id));
  }
  nb::object path(nb::handle target) const {
    const u32 id = find(target);
    return id == kNoId ? nb::none() : path_to(space_, id, space_.labels[id].parent);
  }
  nb::object paths_to(nb::handle target) const {
    const u32 id = find(target);
    return id == kNoId ? nb::none()
                       : nb::cast(AllPaths(all_names(false), parent_rows(), id, target));
  }

 protected:
  WeightedTree(nb::handle edges, nb::handle sources, bool settles)
      : space_(edges, settles), settles_(settles) {
    for (nb::handle source : sources) space_.add_source(source);
  }
  virtual ~WeightedTree() = default;
  virtual const Ties& ties() const = 0;

  Space space_;
  std::vector<u32> order_;         // of the distances
  bool paths_as_reached_ = false;  // whether the keys of `paths` come by id, and not in that order

 private:
  const typename Space::Number& distance(u32 id) const {
    return settles_ ? space_.distance(id) : space_.labels[id].best;
  }
  u32 find(nb::handle node) const {
    const u32 id = space_.id_of(node);
    return id != kNoId && settles_ && space_.labels[id].rank == kNoId ? kNoId : id;
  }

  // A list, by id.
  nb::object all_names(bool first_names) const {
    std::vector<u32> ids(space_.labels.size());
    std::iota(ids.begin(), ids.end(), 0u);
    return space_.with_labels(ids, first_names, [&](ResultLabels& labels) {
      return labels.list(0, static_cast<u32>(ids.size()));
    });
  }

  Adjacency parent_rows() const {
    std::vector<std::pair<u32, u32>> links;
    for (u32 id = 0; id < space_.labels.size(); ++id) {
      if (space_.labels[id].parent != kNoId) links.emplace_back(id, space_.labels[id].parent);
      for (u32 parent : ties().of(id)) links.emplace_back(id, parent);
    }
    return Adjacency::of_pairs(static_cast<u32>(space_.labels.size()), links);
  }

  bool settles_;  // whether the method is Dijkstra's
};

template <class Space>
class DijkstraSearch : public WeightedTree<Space> {
 public:
  // `target` and `cutoff` may be None.
  DijkstraSearch(nb::handle edges, nb::handle sources, nb::handle target, nb::handle cutoff,
                 bool all_parents, bool paths_as_reached)
      : WeightedTree<Space>(edges, sources, true),
        sources_(static_cast<u32>(space_.labels.size())),
        method_(space_, cutoff.is_none() ? std::nullopt : std::optional(Space::number(cutoff))),
        keeps_ties_(all_parents) {
    this->paths_as_reached_ = paths_as_reached;
    if (!target.is_none()) target_ = space_.target(target);
  }

  bool run(u64 limit) {
    return run_job<Space>(limit, [&](u64 work) {
      return keeps_ties_ ? search(work, ties_) : search(work, DijkstraVisitor());
    });
  }

  // Whether its parents lead to the sources, and those came first. A negative weight can upset
  // that.
  bool is_plain_tree() const {
    for (u32 id = 0; id < sources_; ++id)
      if (space_.labels[id].parent != kNoId || (id < order_.size() && order_[id] >= sources_))
        return false;
    return true;
  }

 private:
  using WeightedTree<Space>::space_;
  using WeightedTree<Space>::order_;

  const Ties& ties() const override { return ties_; }

  template <class Visitor>
  bool search(u64 limit, Visitor&& visitor) {
    while (!at_target_ && !space_.empty()) {
      if (space_.work() >= limit) return false;
      const u32 id = method_.settle_next();
      if (id == kNoId) continue;
      order_.push_back(id);
      at_target_ = target_ && space_.is(id, *target_);
      if (!at_target_) method_.relax(id, visitor);
    }
    return true;
  }

  u32 sources_;
  Dijkstra<Space> method_;
  std::optional<typename Space::Target> target_;
  Ties ties_;
  bool keeps_ties_, at_target_ = false;
};

template <class Space>
class BellmanFordSearch : public WeightedTree<Space> {
 public:
  BellmanFordSearch(nb::handle edges, nb::handle source, size_t nodes, bool heuristic)
      : WeightedTree<Space>(edges, nb::make_tuple(source), false),
        method_(space_, nodes, heuristic) {}

  bool run(u64 limit) {
    if (!run_job<Space>(limit, [&](u64 work) { return method_.run(work); })) return false;
    order_.resize(space_.labels.size());
    std::iota(order_.begin(), order_.end(), 0u);
    return true;
  }

  // The node at which one showed, or None.
  nb::object on_negative_cycle() const {
    if (method_.on_negative_cycle == kNoId) return nb::none();
    return space_.with_labels({&method_.on_negative_cycle, 1}, false,
                              [](ResultLabels& labels) { return labels.at(0); });
  }

  // Whether each node has had one name, and its first parents lead to the source. Rounding can make
  // them go round a cycle whose weights add up to 0.
  bool is_plain_tree() const {
    std::vector<u32> walked_from(space_.labels.size(), kNoId);
    for (u32 id = 0; id < walked_from.size(); ++id)
      for (u32 at = id; at != kNoId && walked_from[at] >= id; at = space_.labels[at].parent)
        if (std::exchange(walked_from[at], id) == id) return false;
    return !space_.has_renamed();
  }

 private:
  using WeightedTree<Space>::space_;
  using WeightedTree<Space>::order_;

  const Ties& ties() const override { return method_.ties; }

  BellmanFord<Space> method_;
};

template <class Space>
class TwoEndedSearch {
 public:
  TwoEndedSearch(nb::handle forward, nb::handle backward, nb::handle source, nb::handle target)
      : ends_{{forward, true}, {backward, true}},
        method_(starting(ends_[0], source), starting(ends_[1], target)) {}

  bool run(u64 limit) {
    return run_job<Space>(limit, [&](u64 work) { return method_.run(work); });
  }
  u64 work() const { return ends_[0].work() + ends_[1].work(); }

  // The length and the path, or None. NetworkX once kept the path as it was when the ends met, and
  // named its middle node as the source's end did.
  nb::object route(bool as_when_met) const {
    if (!method_.has_met || !method_.length) return nb::none();
    nb::object halves[2];
    for (int end : {0, 1}) {
      const u32 middle = method_.middle[end];
      halves[end] =
          path_to(ends_[end], middle,
                  as_when_met ? method_.middle_parent[end] : ends_[end].labels[middle].parent);
    }
    nb::del(halves[as_when_met || method_.finder == 0][nb::int_(-1)]);
    check(PyList_Reverse(halves[1].ptr()));
    return nb::make_tuple(ends_[0].object(*method_.length), halves[0] + halves[1]);
  }

 private:
  static Space& starting(Space& space, nb::handle node) {
    space.add_source(node);
    return space;
  }

  Space ends_[2];
  TwoEnded<Space> method_;
};

}  // namespace blest

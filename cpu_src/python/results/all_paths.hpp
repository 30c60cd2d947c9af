// Every shortest path to one node, in NetworkX's order: depth first, back from that node.
#pragma once

#include "graph/graph.hpp"
#include "python/gil.hpp"

namespace blest {

class AllPaths {
 public:
  // `labels` is a list, and `parents` has a row for each of its places. The source has place 0, and
  // `target` is the caller's object for the place `last`. Edges of weight 0 can make cycles.
  AllPaths(nb::object labels, Adjacency parents, u32 last, nb::handle target)
      : labels_(std::move(labels)),
        parents_(std::move(parents)),
        path_{{last, 0}},
        on_path_(parents_.n()) {
    check(PyList_SetItem(labels_.ptr(), last, target.inc_ref().ptr()));
    on_path_[last] = true;
  }

  nb::object next() {
    while (!path_.empty()) {
      gil_.share_at(++steps_);
      Step& step = path_.back();
      if (step.place == 0 || step.parents_tried == parents_.degree(step.place)) {
        nb::object path = step.place == 0 ? as_list() : nb::object();
        on_path_[step.place] = false;
        path_.pop_back();
        if (path) return path;
      } else if (const u32 parent = parents_[step.place][step.parents_tried++]; !on_path_[parent]) {
        on_path_[parent] = true;
        path_.push_back({parent, 0});
      }
    }
    return {};
  }

  int traverse(visitproc visit, void* arg) const {
    Py_VISIT(labels_.ptr());
    return 0;
  }

 private:
  struct Step {
    u32 place, parents_tried;
  };

  nb::object as_list() const {
    nb::object path = own(PyList_New(std::ssize(path_)));
    for (size_t i = path_.size(); const Step& step : path_)
      PyList_SET_ITEM(path.ptr(), --i, Py_NewRef(item(labels_, step.place)));
    return path;
  }

  nb::object labels_;
  Adjacency parents_;
  std::vector<Step> path_;
  std::vector<bool> on_path_;
  u64 steps_ = 0;
  GilSharing gil_;
};

}  // namespace blest

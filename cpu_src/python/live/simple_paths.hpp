// NetworkX's enumeration of simple paths, without the branches that cannot reach a target in time.
//
// Such a branch gives no item, so none of the caller's code runs in it, and leaving it out does not
// show. The distances come from a breadth-first search back from the targets, which is given work
// in step with the enumeration's and so never costs much more. After each item the graph may have
// changed. Nothing is pruned then until a watch has vouched for the distances, or that search has
// begun afresh.
#pragma once

#include "python/live/depth_first.hpp"
#include "python/live/jobs.hpp"

namespace blest {

class LiveSimplePaths {
 public:
  // `guide` is a `_Guide` of nx_blest/algorithms/simple_paths.py.
  LiveSimplePaths(nb::handle rows, nb::handle source, const nb::tuple& targets, u32 cutoff,
                  bool multigraph, bool as_edges, nb::handle guide)
      : rows_(rows, direct_),
        guide_(nb::borrow(guide)),
        report_missing_(guide.attr("report_missing")),
        cutoff_(cutoff),
        multigraph_(multigraph),
        as_edges_(as_edges) {
    for (nb::handle target : targets) {
      Neighbor node = Neighbor::of(target);
      id_of(node);
    }
    targets_ = targets_left_ = seen_.size();
    Neighbor node = Neighbor::of(source);
    step_ = {id_of(node), nb::borrow(source), {}};
    review_at_ = kReviewWork + targets_;
  }

  nb::object next() {
    if (std::exchange(is_new_, false) && step_.id < targets_) return item();
    for (;;) {
      if (step_.name) extend();
      if (path_.empty()) return {};
      gil_.share_at(++work_);
      if (work_ >= review_at_) review();
      if (!find_step())
        retreat();
      else if (step_.name && step_.id < targets_)
        return item();
    }
  }

  int traverse(visitproc visit, void* arg) const {
    for (const nb::object* held : {&guide_, &report_missing_, &kept_, &step_.name, &step_.key})
      Py_VISIT(held->ptr());
    for (const Frame& frame : path_) {
      for (const nb::object* held : {&frame.step.name, &frame.step.key, &frame.head, &frame.keys})
        Py_VISIT(held->ptr());
      if (const int stop = frame.row.traverse(visit, arg)) return stop;
    }
    if (const int stop = back_ ? back_->traverse(visit, arg) : 0) return stop;
    return traverse_all(visit, arg, rows_, seen_);
  }

 private:
  // Between two reviews: several times what a new search and a call of Python cost.
  static constexpr u64 kReviewWork = 256;
  // The search back gets this much for each unit of the enumeration's work.
  static constexpr u64 kBackWork = 2;
  // Checking a watch on Python 3.11 reads this many dicts in the time of one unit.
  static constexpr u64 kDictsPerWork = 4;

  struct Step {
    u32 id = 0;
    nb::object name, key;
  };
  struct Frame {
    Step step;  // that led here
    Row row;
    // In a multigraph: the neighbour whose parallel edges are being taken, and those that are left.
    u32 head_id = 0;
    nb::object head, keys;
  };

  u32 id_of(Neighbor& node) {
    const SeenNodes::Place place = seen_.find(node);
    if (place.rank != SeenNodes::kUnseen) return place.rank;
    is_on_path_.push_back(false);
    seen_.add(node, place);
    return seen_.size() - 1;
  }

  // Reads one entry or key, which may become `step_`. False at the end of the row.
  bool find_step() {
    Frame& top = path_.back();
    if (top.keys) {
      if (nb::object key = next_of(top.keys))
        step_ = {top.head_id, top.head, std::move(key)};
      else
        top.keys.reset();
      return true;
    }
    Neighbor head;
    if (!top.row.next(head, direct_)) return false;
    PyObject* const tail = top.step.name.ptr();
    if (is_too_far(head) || !rows_.admit(tail, top.row, head)) return true;
    const u32 id = id_of(head);
    if (is_on_path_[id]) return true;
    if (multigraph_) {
      top.head_id = id;
      top.head = nb::borrow(head.key);
      top.keys = iterator_of(rows_.has_edge_data() ? rows_.edge_data(tail, head, false)
                                                   : ask("keys_between", tail, head.key));
    } else {
      step_ = {id, nb::borrow(head.key), {}};
    }
    return true;
  }

  void extend() {
    Step step = std::move(step_);
    const bool is_target = step.id < targets_;
    if (path_.size() >= cutoff_ || targets_left_ == u32{is_target}) return;
    Row row;
    if (!open_or_report(rows_, step.name.ptr(), seen_.hashes()[step.id], row, report_missing_))
      return;
    is_on_path_[step.id] = true;
    targets_left_ -= is_target;
    path_.push_back({std::move(step), std::move(row), 0, {}, {}});
  }

  void retreat() {
    is_on_path_[path_.back().step.id] = false;
    targets_left_ += path_.back().step.id < targets_;
    path_.pop_back();
    old_frames_ = std::min(old_frames_, path_.size());
  }

  nb::object item() {
    nb::list path;
    for (size_t i = as_edges_; i <= path_.size(); ++i) {
      const Step& step = i < path_.size() ? path_[i].step : step_;
      if (as_edges_)
        append(path, own(PyTuple_Pack(multigraph_ ? 3 : 2, path_[i - 1].step.name.ptr(),
                                      step.name.ptr(), step.key.ptr())));
      else
        append(path, step.name);
    }
    gil_.share_at(work_ += path_.size());
    if (!kept_ || std::exchange(is_trusted_, false))
      review_at_ = work_ + (kept_ ? check_work_ : kReviewWork + targets_);
    is_trusted_ = false;
    return path;
  }

  bool is_too_far(Neighbor& head) const {
    if (!is_trusted_ || !back_ || path_.size() <= old_frames_) return false;
    const auto starts = back_->layers().starts;
    const size_t edges_left = cutoff_ - path_.size();
    if (edges_left + 1 >= starts.size() && !back_->done()) return false;
    return back_->seen().find(head).rank >= starts[std::min(edges_left + 1, starts.size() - 1)];
  }

  void review() {
    review_at_ = work_ + kReviewWork;
    if (!is_trusted_ && !(kept_ && is_true(call(kept_.attr("is_current"), nullptr, 0)))) {
      kept_.reset();
      back_.reset();
      old_frames_ = path_.size();
      if (const nb::object rows = guide_.attr("rows_back"); !rows.is_none()) {
        const auto targets = nb::cast<nb::tuple>(ask("targets_in_graph"));
        back_.emplace(rows, nb::none(), cutoff_, direct_);
        back_->start(items_of(targets));
      }
    }
    is_trusted_ = true;
    if (!back_) return;
    const u64 before = back_->work();
    back_->advance(before + kBackWork * kReviewWork, ToTheEnd());
    unwatched_work_ += kept_ ? 0 : kReviewWork + back_->work() - before;
    if (unwatched_work_ < ask_at_) return;
    ask_at_ *= 2;
    const nb::int_ work(std::exchange(unwatched_work_, 0));
    if (nb::object kept = ask("watch", work.ptr()); !kept.is_none()) {
      check_work_ = nb::cast<u64>(kept.attr("dicts_to_check")) / kDictsPerWork;
      kept_ = std::move(kept);
    }
  }

  template <class... Arguments>
  nb::object ask(const char* method, Arguments... arguments) const {
    PyObject* const all[] = {arguments..., nullptr};
    return call(nb::getattr(guide_, method), all, sizeof...(arguments));
  }

  bool direct_ = internals::enabled();
  Rows rows_;
  nb::object guide_, report_missing_;
  u32 cutoff_, targets_, targets_left_;  // the targets have the first ids
  bool multigraph_, as_edges_, is_new_ = true;
  SeenNodes seen_{direct_};
  std::vector<u8> is_on_path_;  // by id
  std::vector<Frame> path_;
  Step step_;  // beyond the path's end, if it has a name
  u64 work_ = 0;
  GilSharing gil_;

  std::optional<LiveSearch> back_;
  nb::object kept_;          // tells whether the graph is as `back_` has found it
  bool is_trusted_ = false;  // whether that is known since the last item
  // These were opened before `back_` began. A node that has since been removed leaves its row
  // behind, where NetworkX raises for a neighbour that is gone too.
  size_t old_frames_ = 0;
  u64 review_at_, check_work_ = 0, unwatched_work_ = 0, ask_at_ = 4 * kReviewWork;
};

}  // namespace blest

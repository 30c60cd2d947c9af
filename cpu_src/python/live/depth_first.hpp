// NetworkX's depth-first search, step for step, on the graph's own dicts.
//
// It is one loop, `advance`, which tells a visitor what it meets and can pause at any event. A node
// is found in one step and its row is opened in the next, since NetworkX's generators give an item
// in between. Ranks are in the order of finding, and work is counted as LiveSearch counts it.
#pragma once

#include "python/live/search.hpp"

namespace blest {

// Opens the row of a node that may have left the graph. For one that has, `report_missing` is
// called, if it is not None, in place of the KeyError. False if that call returns.
inline bool open_or_report(const Rows& rows, PyObject* node, Py_hash_t hash, Row& row,
                           nb::handle report_missing) {
  try {
    rows.require_shown(node);
    rows.open(node, hash, row);
    return true;
  } catch (const nb::python_error& error) {
    if (report_missing.is_none() || !error.matches(PyExc_KeyError)) throw;
  }
  call(report_missing, &node, 1);
  return false;
}

class DepthFirst {
 public:
  // `roots` are the nodes to start from, in turn. With `more_rows`, each node's row there is read
  // after its first.
  DepthFirst(nb::handle rows, nb::handle roots, nb::handle more_rows = Py_None,
             nb::handle report_missing = Py_None)
      : rows_(rows, direct_),
        roots_(iterator_of(roots)),
        report_missing_(nb::borrow(report_missing)) {
    if (!more_rows.is_none()) more_rows_.emplace(more_rows, direct_);
  }

  u64 work() const { return work_; }
  int traverse(visitproc visit, void* arg) const {
    Py_VISIT(roots_.ptr());
    Py_VISIT(report_missing_.ptr());
    for (const Frame& frame : path_)
      if (const int stop = frame.row.traverse(visit, arg)) return stop;
    if (const int stop = more_rows_ ? more_rows_->traverse(visit, arg) : 0) return stop;
    return traverse_all(visit, arg, rows_, seen_);
  }

  // The events, which a derived class hides to be its own visitor. True pauses the search.
  // A new node is a child of the path's last, or a root if the path is empty.
  bool found(u32 /*rank*/) { return false; }
  // Whether to enter the child that was just found. If not, it is cut off.
  bool descends() { return true; }
  bool cut_off(u32 /*rank*/) { return false; }
  // An edge leads to a node found before. The filters are asked only if the visitor wants it.
  bool wants(u32 /*rank*/) const { return true; }
  bool met_again(u32 /*rank*/, Neighbor&) { return false; }
  // The node has just been taken off the path.
  bool left(u32 /*rank*/) { return false; }

 protected:
  struct Frame {
    u32 rank;
    bool in_more_rows;
    Row row;
  };

  // Searches on until it is done or the visitor pauses. False if its work came to `limit` first.
  template <class AnyVisitor>
  bool advance(AnyVisitor& visitor, u64 limit = UINT64_MAX);

  PyObject* node(u32 rank) const { return seen_.keys()[rank]; }
  u32 tail() const { return path_.back().rank; }

  bool direct_ = internals::enabled(), done_ = false;
  SeenNodes seen_{direct_};
  std::vector<Frame> path_;

 private:
  const Rows& rows_of(const Frame& frame) const { return frame.in_more_rows ? *more_rows_ : rows_; }
  void open(Frame& frame) {
    PyObject* const tail = node(frame.rank);
    const Py_hash_t hash = seen_.hashes()[frame.rank];
    if (!open_or_report(rows_of(frame), tail, hash, frame.row, report_missing_))
      rows_of(frame).open(tail, hash, frame.row);
  }
  u32 add(const Neighbor& node, SeenNodes::Place place) {
    seen_.add(node, place);
    work_ += kNodeWork;
    has_new_node_ = true;
    return seen_.size() - 1;
  }

  Rows rows_;
  std::optional<Rows> more_rows_;
  nb::object roots_, report_missing_;
  bool has_new_node_ = false;
  u64 work_ = 0;
  GilSharing gil_;
};

template <class AnyVisitor>
bool DepthFirst::advance(AnyVisitor& visitor, u64 limit) {
  for (bool pauses = false; !pauses && !done_;) {
    if (work_ >= limit) return false;
    gil_.share_at(++work_);
    if (std::exchange(has_new_node_, false)) {
      if (path_.empty() || visitor.descends())
        open(path_.emplace_back(Frame{seen_.size() - 1, false, {}}));
      else
        pauses = visitor.cut_off(seen_.size() - 1);
    } else if (path_.empty()) {
      const nb::object label = next_of(roots_);
      if ((done_ = !label)) break;
      Neighbor root = Neighbor::of(label);
      const SeenNodes::Place place = seen_.find(root);
      if (place.rank == SeenNodes::kUnseen) pauses = visitor.found(add(root, place));
    } else if (Neighbor head; path_.back().row.next(head, direct_)) {
      const SeenNodes::Place place = seen_.find(head);
      const bool is_new = place.rank == SeenNodes::kUnseen;
      if ((is_new || visitor.wants(place.rank)) &&
          rows_of(path_.back()).admit(node(tail()), path_.back().row, head))
        pauses = is_new ? visitor.found(add(head, place)) : visitor.met_again(place.rank, head);
    } else if (more_rows_ && !std::exchange(path_.back().in_more_rows, true)) {
      open(path_.back());
    } else {
      const u32 rank = tail();
      path_.pop_back();
      pauses = visitor.left(rank);
    }
  }
  return true;
}

}  // namespace blest

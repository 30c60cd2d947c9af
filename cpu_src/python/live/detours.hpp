// Many searches from both ends, each of which must avoid some nodes and edges.
//
// They go over the same ground again and again, so a row is read once, into numbers, and kept until
// `forget`. Marks are readings of one clock, so nothing has to be cleared between two searches.
#pragma once

#include "python/live/depth_first.hpp"

namespace blest {

class Detours {
 public:
  // `predecessors` is None for an undirected graph. See `open_or_report` for `report_missing`.
  Detours(nb::handle successors, nb::handle predecessors, nb::handle report_missing)
      : directed_(!predecessors.is_none()),
        rows_{{successors, direct_}, {directed_ ? predecessors : successors, direct_}},
        report_missing_(nb::borrow(report_missing)) {}

  // Drops the rows, which may have changed, and shows all nodes again.
  void forget() {
    entries_.clear();
    era_ = ++clock_;
  }
  void hide(nb::handle node) { nodes_[id_of(node)].hidden_at = era_; }

  // NetworkX's path, in which the smaller fringe goes next, without the edges from the source to
  // the nodes in `barred`. None if there is none.
  nb::object path(nb::handle source, nb::handle target, const nb::list& barred) {
    const u64 now = ++clock_;
    for (nb::handle head : barred) nodes_[id_of(head)].marked_at = now;
    const u32 ends[] = {id_of(source), id_of(target)};
    for (int side : {0, 1}) {
      if (nodes_[ends[side]].hidden_at == era_) return nb::none();
      nodes_[ends[side]].reached[side] = {now, (side ? target : source).ptr(), kNone};
      fringes_[side] = {ends[side]};
    }
    while (!fringes_[0].empty() && !fringes_[1].empty()) {
      const int side = fringes_[0].size() > fringes_[1].size();
      layer_.swap(fringes_[side]);
      fringes_[side].clear();
      for (const u32 tail : layer_)
        for (const Entry& entry : row(tail, nodes_[tail].reached[side].name, side && directed_)) {
          Node& head = nodes_[entry.id];
          const u32 from = side ? entry.id : tail, to = side ? tail : entry.id;
          if (head.hidden_at == era_ || (from == ends[0] && nodes_[to].marked_at == now)) continue;
          if (head.reached[side].at != now) {
            head.reached[side] = {now, entry.name.ptr(), tail};
            fringes_[side].push_back(entry.id);
          }
          if (head.reached[!side].at == now) return path_through(entry);
        }
    }
    return nb::none();
  }

  bool share_a_neighbor(nb::handle u, nb::handle v) {
    const u64 now = ++clock_;
    for (const Entry& entry : row(id_of(u), u.ptr(), false)) nodes_[entry.id].marked_at = now;
    return std::ranges::any_of(row(id_of(v), v.ptr(), false), [&](const Entry& entry) {
      return nodes_[entry.id].marked_at == now;
    });
  }

  int traverse(visitproc visit, void* arg) const {
    Py_VISIT(report_missing_.ptr());
    for (const Entry& entry : entries_) Py_VISIT(entry.name.ptr());
    return traverse_all(visit, arg, rows_[0], rows_[1], seen_);
  }

 private:
  static constexpr u32 kNone = UINT32_MAX;

  struct Entry {
    u32 id;
    nb::object name;  // as the row has it
  };
  struct Node {
    u64 hidden_at, marked_at;
    struct {
      u64 at;
      PyObject* name;
      u32 parent;
    } reached[2];  // from each end
    struct {
      u64 at;
      size_t begin, end;
    } read[2];  // its successors and predecessors, in `entries_`
  };

  u32 id_of(Neighbor& node) {
    const SeenNodes::Place place = seen_.find(node);
    if (place.rank != SeenNodes::kUnseen) return place.rank;
    nodes_.emplace_back();
    seen_.add(node, place);
    return seen_.size() - 1;
  }
  u32 id_of(nb::handle label) {
    Neighbor node = Neighbor::of(label);
    return id_of(node);
  }

  // It holds until the next call.
  std::span<const Entry> row(u32 id, PyObject* node, bool backward) {
    if (nodes_[id].read[backward].at != era_) {
      const size_t begin = entries_.size();
      if (Row row; open_or_report(rows_[backward], node, seen_.hashes()[id], row, report_missing_))
        for (Neighbor head; row.next(head, direct_); head = {})
          if (rows_[backward].admit(node, row, head))
            entries_.push_back({id_of(head), nb::borrow(head.key)});
      nodes_[id].read[backward] = {era_, begin, entries_.size()};
    }
    const auto [at, begin, end] = nodes_[id].read[backward];
    gil_.share_at(work_ += 1 + end - begin);
    return {entries_.data() + begin, end - begin};
  }

  nb::object path_through(const Entry& middle) const {
    nb::list path;
    append(path, middle.name);
    for (int side : {0, 1}) {
      for (u32 id = middle.id; (id = nodes_[id].reached[side].parent) != kNone;)
        append(path, nodes_[id].reached[side].name);
      if (!side) check(PyList_Reverse(path.ptr()));
    }
    return path;
  }

  bool direct_ = internals::enabled(), directed_;
  Rows rows_[2];
  nb::object report_missing_;
  SeenNodes seen_{direct_};  // a rank there is an id here
  std::vector<Node> nodes_;
  std::vector<Entry> entries_;
  std::vector<u32> fringes_[2], layer_;
  u64 clock_ = 1, era_ = 1, work_ = 0;
  GilSharing gil_;
};

}  // namespace blest

// The cost of an edge in a graph's own dicts, as NetworkX reads it.
#pragma once

#include "python/live/seen.hpp"
#include "python/weights/numbers.hpp"

namespace blest {

class EdgeCosts {
 public:
  // `edges` is a `LiveWeights` of nx_blest/search/weighted.py.
  explicit EdgeCosts(nb::handle edges);

  // Calls visit(head, cost) for the edges of a node that the filters let through, while that
  // returns true. The cost may be None. `seen` is only prefetched, and may be null.
  template <class Visit>
  u64 for_each_edge(PyObject* node, Py_hash_t hash, const SeenNodes* seen, Visit visit) const {
    Row row;
    rows_.open(node, hash, row);
    Py_ssize_t ahead = kEntriesPerRow;
    for (u64 entries = 0;; ++entries) {
      if (entries % kEntriesPerRow == 0 && entries) prefetch_in_row(row, ahead, seen);
      Neighbor head;
      if (!row.next(head, direct_)) return entries;
      if (rows_.admit(node, row, head) && !visit(head, cost(node, head))) return entries;
    }
  }

  // Up to nine dependent fetches lead from a node to the weights of its edges. Each is made for all
  // these nodes, of which there are at most kRowsAtOnce, before the next begins.
  void prefetch(std::span<PyObject* const> nodes, const Py_hash_t* hashes,
                const SeenNodes* seen) const;
  bool gains_by_prefetching() const { return prefetches_; }
  bool direct() const { return direct_; }

 private:
  static constexpr Py_ssize_t kEntriesPerRow = 32;  // that are prefetched at once

  AnyNumber cost(PyObject* tail, Neighbor& head) const {
    if (is_plain_ && head.value)
      if (PyObject* const value = find_plainly(head.value); value && PyFloat_CheckExact(value))
        return AnyNumber::of(value);
    return any_cost(tail, head);
  }
  // The weight of the one edge that these data describe, if that takes no Python code to tell.
  PyObject* find_plainly(PyObject* data) const {
    if (multigraph_) {
      internals::Item edge;
      Py_ssize_t at = 0;
      if (!PyDict_CheckExact(data) || PyDict_GET_SIZE(data) != 1) return nullptr;
      internals::next_item(data, at, edge, true);
      data = edge.value;
    }
    return PyDict_CheckExact(data) ? internals::find_plainly(data, weight_.ptr(), hash_) : nullptr;
  }
  AnyNumber any_cost(PyObject* tail, Neighbor& head) const;
  AnyNumber attribute_of(nb::handle attributes) const;
  void prefetch_in_row(const Row& row, Py_ssize_t& cursor, const SeenNodes* seen) const;
  void prefetch_entries(std::span<internals::Item> entries, const SeenNodes* seen) const;

  bool direct_ = internals::enabled();
  Rows rows_;
  nb::object weight_;
  bool is_function_, multigraph_, backward_;
  bool is_plain_;  // whether `find_plainly` may be tried
  bool prefetches_;
  Py_hash_t hash_;  // of the attribute's name
};

}  // namespace blest

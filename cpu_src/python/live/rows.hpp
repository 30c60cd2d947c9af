// Reads the neighbours of a node where they lie: in a graph's own dicts, through a view's filters,
// or in a snapshot.
//
// A label's __hash__ or __eq__, a filter, or another thread may change the graph whenever Python
// code runs. So a row is owned while it is read, its table is looked up afresh for each item, and
// an item is owned before any such code can run.
#pragma once

#include <vector>

#include "graph/graph.hpp"
#include "python/internals/objects.hpp"

namespace blest {

class LabelIndex;

// One item of a row. It is borrowed until `hold` is called.
struct Neighbor : internals::Item {
  // A node that the caller holds.
  static Neighbor of(nb::handle node) {
    return {{hash_of(node.ptr()), node.ptr(), nullptr}, {}, {}};
  }

  void hold() {
    if (held_key) return;
    held_key = nb::borrow(key);
    held_value = nb::borrow(value);
  }

  nb::object held_key, held_value;
};

// A row that is being read.
class Row {
 public:
  bool is_open() const { return form_ != Form::closed; }
  void close() {
    form_ = Form::closed;
    iterator_.reset();
    container_.reset();
  }

  // Gives the next neighbour, with its hash. Its value is null unless the row is a dict.
  bool next(Neighbor& neighbor, bool direct) {
    if (form_ != Form::dict) [[unlikely]]
      return next_of_other(neighbor);
    if (PyDict_GET_SIZE(container_.ptr()) != size_) [[unlikely]]
      throw std::runtime_error("dictionary changed size during iteration");
    if (!internals::next_item(container_.ptr(), cursor_, neighbor, direct)) return false;
    if (neighbor.hash == -1) neighbor.hash = internals::stored_hash(neighbor.key, direct);
    if (neighbor.hash == -1) {
      if (!PyUnicode_CheckExact(neighbor.key) && !PyLong_CheckExact(neighbor.key)) neighbor.hold();
      neighbor.hash = hash_of(neighbor.key);
    }
    return true;
  }

  // An item some way ahead, to be prefetched, if it lies beyond the first kPeekAhead of the row.
  bool peek(Py_ssize_t distance, internals::Item& item, bool direct) const {
    Py_ssize_t at = cursor_ + distance;
    return at < size_ && at >= kPeekAhead && direct &&
           internals::next_item(container_.ptr(), at, item, true);
  }

  // The edge's attributes or, in a multigraph, its parallel edges.
  nb::object value_of(Neighbor& neighbor) const;
  bool needs_filters() const { return needs_filters_; }
  int traverse(visitproc visit, void* arg) const;

  static constexpr Py_ssize_t kPeekAhead = 12;

 private:
  friend class Rows;
  enum class Form : u8 { closed, dict, iterator, vertices };

  void open(nb::object container);
  bool next_of_other(Neighbor& neighbor);

  Form form_ = Form::closed;
  bool needs_filters_ = false;
  nb::object container_, iterator_;
  Py_ssize_t cursor_ = 0, size_ = 0;  // of a dict; the size is 0 for any other row
  std::span<const u32> vertices_;     // those left of a snapshot's row
  const u32* node_of_ = nullptr;      // for a snapshot whose labels are its node indices
};

class Rows {
 public:
  // `description` is a dict of dicts, or a tuple from nx_blest/graph/views.py.
  Rows(nb::handle description, bool direct);

  // Raises KeyError for a node that has no row. The node must have passed the filters.
  void open(PyObject* node, Py_hash_t hash, Row& row) const;
  // Whether the filters let through an item of the node's row.
  bool admit(PyObject* node, const Row& row, Neighbor& neighbor) const {
    return !row.needs_filters() || pass_filters(node, neighbor);
  }
  // Whether the edge, or one of its parallel edges, has this attribute or might have.
  static bool has_attribute(const Row& row, Neighbor& neighbor, nb::handle name, bool multigraph);
  // The same of any edge in the node's row, filtered or not. Adds the edges read to `work`, and
  // stops once that comes to `limit`.
  bool row_has_attribute(PyObject* node, Py_hash_t hash, nb::handle name, bool multigraph,
                         u64& work, u64 limit = UINT64_MAX) const;

  // The neighbours that the filters let through, in order.
  nb::object neighbors(PyObject* node, Py_hash_t hash) const;
  size_t degree(PyObject* node, Py_hash_t hash) const;

  // No search reaches more nodes than this.
  size_t most_nodes() const;
  // The dict that holds the rows, if they lie in one.
  PyObject* dict() const { return kind_ == Kind::dict ? base_.ptr() : nullptr; }
  bool has_filters() const {
    return !node_filters_.empty() || !edge_filters_.empty() || multigraph_view_;
  }
  int traverse(visitproc visit, void* arg) const;

 private:
  // The values of these two are those of nx_blest/graph/views.py.
  enum class Kind { dict, mapping, united, snapshot };
  struct Filter {
    enum class Test { show, hide, call } test;
    nb::handle subject;  // a set, or a function
    bool reversed;       // takes an edge's ends the other way round

    bool passes_node(PyObject* node) const;
    bool passes_edge(PyObject* tail, PyObject* head, PyObject* key) const;
  };

  static std::vector<Filter> read_filters(nb::handle filters);
  nb::object find_row(PyObject* node, Py_hash_t hash) const;
  void open_snapshot_row(PyObject* node, Py_hash_t hash, Row& row) const;
  bool is_left_to_the_view(const Row& row) const;
  bool pass_filters(PyObject* node, Neighbor& neighbor) const;
  bool pass_edge_filters(PyObject* tail, PyObject* head, PyObject* key) const;

  nb::object description_;  // holds all the handles and pointers below
  Kind kind_ = Kind::dict;
  bool direct_;
  nb::handle base_;
  std::vector<Rows> halves_;  // of a united adjacency: successors and predecessors
  std::vector<Filter> node_filters_, edge_filters_;
  nb::handle multigraph_view_;  // the filtered adjacency itself, if it is a multigraph's
  const Graph* graph_ = nullptr;
  const LabelIndex* index_ = nullptr;
};

}  // namespace blest

#include "python/live/rows.hpp"

#include "python/label_index.hpp"

namespace blest {
namespace {

nb::handle part(nb::handle tuple, Py_ssize_t i) {
  PyObject* const found = PyTuple_GetItem(tuple.ptr(), i);
  if (!found) throw nb::python_error();
  return found;
}

bool is_true(const nb::object& answer) {
  return check(guarded([&] { return PyObject_IsTrue(answer.ptr()); }));
}

nb::object call(nb::handle function, PyObject* const* arguments, size_t count) {
  return own(
      guarded([&] { return PyObject_Vectorcall(function.ptr(), arguments, count, nullptr); }));
}

bool attributes_include(nb::handle attributes, nb::handle name) {
  if (!PyDict_CheckExact(attributes.ptr())) return true;
  return PyDict_GET_SIZE(attributes.ptr()) &&
         check(guarded([&] { return PyDict_Contains(attributes.ptr(), name.ptr()); }));
}

}  // namespace

void Row::open(nb::object container) {
  container_ = std::move(container);
  cursor_ = size_ = 0;
  if (PyDict_CheckExact(container_.ptr())) {
    size_ = PyDict_GET_SIZE(container_.ptr());
    form_ = Form::dict;
  } else {
    iterator_ = iterator_of(container_);
    form_ = Form::iterator;
  }
}

bool Row::next_of_other(Neighbor& neighbor) {
  if (form_ == Form::iterator) {
    if (!(neighbor.held_key = next_of(iterator_))) return false;
  } else {
    if (vertices_.empty()) return false;
    const u32 vertex = vertices_.front();
    vertices_ = vertices_.subspan(1);
    neighbor.held_key =
        node_of_ ? own(PyLong_FromLong(node_of_[vertex])) : nb::borrow(part(container_, vertex));
  }
  neighbor.key = neighbor.held_key.ptr();
  neighbor.value = nullptr;
  neighbor.hash = hash_of(neighbor.key);
  return true;
}

nb::object Row::value_of(Neighbor& neighbor) const {
  return neighbor.value ? nb::borrow(neighbor.value) : get_item(container_, neighbor.key);
}

int Row::traverse(visitproc visit, void* arg) const {
  Py_VISIT(container_.ptr());
  Py_VISIT(iterator_.ptr());
  return 0;
}

Rows::Rows(nb::handle description, bool direct)
    : description_(nb::borrow(description)), direct_(direct), base_(description) {
  if (PyDict_CheckExact(description.ptr())) return;
  kind_ = static_cast<Kind>(nb::cast<int>(part(description, 0)));
  base_ = part(description, 1);
  node_filters_ = read_filters(part(description, 2));
  edge_filters_ = read_filters(part(description, 3));
  if (!part(description, 4).is_none()) multigraph_view_ = part(description, 4);
  if (kind_ == Kind::dict && !PyDict_CheckExact(base_.ptr()))
    throw std::invalid_argument("the rows are not in a dict");
  if (kind_ == Kind::united)
    for (int half : {0, 1}) halves_.emplace_back(part(base_, half), direct);
  if (kind_ == Kind::snapshot) {
    graph_ = &nb::cast<const Graph&>(part(base_, 0));
    if (!part(base_, 2).is_none()) index_ = &nb::cast<const LabelIndex&>(part(base_, 2));
  }
}

std::vector<Rows::Filter> Rows::read_filters(nb::handle filters) {
  std::vector<Filter> result;
  for (nb::handle filter : nb::cast<nb::tuple>(filters))
    result.push_back({static_cast<Filter::Test>(nb::cast<int>(part(filter, 0))), part(filter, 1),
                      part(filter, 2).is(Py_True)});
  return result;
}

bool Rows::Filter::passes_node(PyObject* node) const {
  if (test == Test::call) return is_true(call(subject, &node, 1));
  return set_contains(subject, node) == (test == Test::show);
}

bool Rows::Filter::passes_edge(PyObject* tail, PyObject* head, PyObject* key) const {
  PyObject* const edge[] = {reversed ? head : tail, reversed ? tail : head, key};
  if (test == Test::call) return is_true(call(subject, edge, key ? 3 : 2));
  const nb::object tuple = own(PyTuple_Pack(key ? 3 : 2, edge[0], edge[1], key));
  return set_contains(subject, tuple) == (test == Test::show);
}

nb::object Rows::find_row(PyObject* node, Py_hash_t hash) const {
  if (kind_ == Kind::united) {  // as NetworkX unites them, since the order is the set's
    nb::object sets[2];
    for (int half : {0, 1}) sets[half] = set_of(halves_[half].neighbors(node, hash));
    return own(guarded([&] { return PyNumber_Or(sets[0].ptr(), sets[1].ptr()); }));
  }
  if (kind_ == Kind::dict && direct_)
    if (PyObject* row = internals::find_plainly(base_.ptr(), node, hash)) return nb::borrow(row);
  return get_item(base_, node);
}

// The parts of the base are as `Snapshot.rows` gives them.
void Rows::open_snapshot_row(PyObject* node, Py_hash_t hash, Row& row) const {
  const u32 index = index_ ? index_->find(nb::cast<nb::tuple>(part(base_, 3)), node, hash, direct_)
                           : static_cast<u32>(hash);
  graph_->check_vertex(index);
  row.container_ = nb::borrow(part(base_, 4));
  row.node_of_ = index_ ? nullptr : graph_->permutation().data();
  row.vertices_ = graph_->out(part(base_, 1).is(Py_True))[graph_->vertex_of()[index]];
  row.size_ = 0;
  row.form_ = Row::Form::vertices;
}

// In a view of a multigraph, a row that is over twice as long as a set of shown nodes takes that
// set's order. Such rows are rare, and the view itself reads them.
bool Rows::is_left_to_the_view(const Row& row) const {
  if (!multigraph_view_) return false;
  if (row.form_ != Row::Form::dict) return true;
  for (const Filter& filter : node_filters_)
    if (filter.test == Filter::Test::show && 2 * PySet_Size(filter.subject.ptr()) < row.size_)
      return true;
  return false;
}

void Rows::open(PyObject* node, Py_hash_t hash, Row& row) const {
  if (kind_ == Kind::snapshot) return open_snapshot_row(node, hash, row);
  row.open(find_row(node, hash));
  row.needs_filters_ = has_filters();
  if (is_left_to_the_view(row)) {
    row.open(get_item(multigraph_view_, node));
    row.needs_filters_ = false;
  }
}

bool Rows::pass_edge_filters(PyObject* tail, PyObject* head, PyObject* key) const {
  for (const Filter& filter : edge_filters_)
    if (!filter.passes_edge(tail, head, key)) return false;
  return true;
}

bool Rows::pass_filters(PyObject* node, Neighbor& neighbor) const {
  neighbor.hold();
  for (const Filter& filter : node_filters_)
    if (!filter.passes_node(neighbor.key)) return false;
  if (!multigraph_view_) return pass_edge_filters(node, neighbor.key, nullptr);
  if (edge_filters_.empty() && PyDict_CheckExact(neighbor.value))
    return PyDict_GET_SIZE(neighbor.value) != 0;
  const nb::object keys = iterator_of(neighbor.value);
  while (const nb::object key = next_of(keys))
    if (pass_edge_filters(node, neighbor.key, key.ptr())) return true;
  return false;
}

bool Rows::has_attribute(const Row& row, Neighbor& neighbor, nb::handle name, bool multigraph) {
  if (neighbor.value && PyDict_CheckExact(neighbor.value) && !PyDict_GET_SIZE(neighbor.value))
    return false;
  if (!neighbor.value && PyAnySet_Check(row.container_.ptr())) return true;  // a united row
  neighbor.hold();
  const nb::object value = row.value_of(neighbor);
  if (!multigraph) return attributes_include(value, name);
  const nb::object keys = iterator_of(value);
  while (const nb::object key = next_of(keys))
    if (attributes_include(get_item(value, key.ptr()), name)) return true;
  return false;
}

bool Rows::row_has_attribute(PyObject* node, Py_hash_t hash, nb::handle name, bool multigraph,
                             u64& work, u64 limit) const {
  Row row;
  for (open(node, hash, row); ++work < limit;) {
    Neighbor neighbor;
    if (!row.next(neighbor, direct_)) break;
    if (has_attribute(row, neighbor, name, multigraph)) return true;
  }
  return false;
}

nb::object Rows::neighbors(PyObject* node, Py_hash_t hash) const {
  Row row;
  open(node, hash, row);
  std::vector<nb::object> kept;
  kept.reserve(static_cast<size_t>(row.size_));
  for (;;) {
    Neighbor neighbor;
    if (!row.next(neighbor, direct_)) break;
    if (admit(node, row, neighbor)) kept.push_back(nb::borrow(neighbor.key));
  }
  nb::object result = own(PyTuple_New(static_cast<Py_ssize_t>(kept.size())));
  for (size_t i = 0; i < kept.size(); ++i)
    PyTuple_SET_ITEM(result.ptr(), i, kept[i].release().ptr());
  return result;
}

size_t Rows::degree(PyObject* node, Py_hash_t hash) const {
  Row row;
  open(node, hash, row);
  if (row.form_ == Row::Form::vertices) return row.vertices_.size();
  const bool plain = row.form_ == Row::Form::dict && !row.needs_filters_;
  return plain ? static_cast<size_t>(row.size_) : nb::len(neighbors(node, hash));
}

size_t Rows::most_nodes() const {
  size_t most = kind_ == Kind::dict     ? static_cast<size_t>(PyDict_GET_SIZE(base_.ptr()))
                : kind_ == Kind::united ? halves_[0].most_nodes()
                : graph_                ? graph_->n()
                                        : SIZE_MAX;
  for (const Filter& filter : node_filters_)
    if (filter.test == Filter::Test::show)
      most = std::min(most, static_cast<size_t>(PySet_Size(filter.subject.ptr())));
  return most;
}

int Rows::traverse(visitproc visit, void* arg) const {
  Py_VISIT(description_.ptr());
  for (const Rows& half : halves_)
    if (const int stop = half.traverse(visit, arg)) return stop;
  return 0;
}

}  // namespace blest

#include "python/live/rows.hpp"

#include "python/label_index.hpp"

namespace blest {
namespace {

// A field of a description, which holds it.
nb::handle field(nb::handle description, const char* name) {
  return nb::getattr(description, name).ptr();
}

}  // namespace

void Row::open(nb::object container) {
  container_ = std::move(container);
  cursor_ = given_ = size_ = 0;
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
    if (cursor_ == size_) return false;
    const u32 vertex = vertices_[cursor_];
    neighbor.held_key = node_of_ ? own(PyLong_FromLong(node_of_[vertex]))
                                 : nb::borrow(PyTuple_GET_ITEM(container_.ptr(), vertex));
  }
  ++cursor_;
  neighbor.key = neighbor.held_key.ptr();
  neighbor.value = nullptr;
  neighbor.hash = hash_of(neighbor.key);
  return true;
}

void Row::go_on_in(nb::handle dict, bool direct) {
  const Py_ssize_t read = cursor_;
  const Py_ssize_t size = form_ == Form::vertices ? size_ : check(PyObject_Size(container_.ptr()));
  open(nb::cast<nb::dict>(dict));
  size_ = size;
  given_ = read;
  internals::Item item;
  for (Py_ssize_t i = 0; i < read; ++i) internals::next_item(dict.ptr(), cursor_, item, direct);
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
    : description_(nb::borrow(description)),
      direct_(direct),
      base_(description),
      adjacency_(description) {
  if (PyDict_CheckExact(description.ptr())) return;
  kind_ = static_cast<Kind>(nb::cast<int>(field(description, "kind")));
  base_ = field(description, "base");
  adjacency_ = field(description, "adjacency");
  node_filters_ = read_filters(field(description, "node_filters"));
  edge_filters_ = read_filters(field(description, "edge_filters"));
  filters_multigraph_ = field(description, "filters_multigraph").is(Py_True);
  if (kind_ == Kind::dict && !PyDict_CheckExact(base_.ptr()))
    throw std::invalid_argument("the rows are not in a dict");
  if (kind_ == Kind::united)
    for (nb::handle half : nb::cast<nb::tuple>(base_)) halves_.emplace_back(half, direct);
  if (kind_ == Kind::snapshot)
    snapshot_ = {&nb::cast<const Graph&>(field(base_, "graph")),
                 field(base_, "backward").is(Py_True),
                 nb::cast<const LabelIndex*>(field(base_, "label_index")), field(base_, "by_node"),
                 field(base_, "by_vertex")};
}

std::vector<Rows::Filter> Rows::read_filters(nb::handle filters) {
  std::vector<Filter> result;
  for (nb::handle filter : nb::cast<nb::tuple>(filters))
    result.push_back({field(filter, "subject"),
                      static_cast<FilterTest>(nb::cast<int>(field(filter, "test"))),
                      field(filter, "reversed").is(Py_True)});
  return result;
}

bool Rows::Filter::passes_node(PyObject* node) const {
  if (test == FilterTest::call) return is_true(call(subject, &node, 1));
  return set_contains(subject, node) == (test == FilterTest::show);
}

bool Rows::Filter::passes_edge(PyObject* tail, PyObject* head, PyObject* key) const {
  PyObject* const edge[] = {reversed ? head : tail, reversed ? tail : head, key};
  if (test == FilterTest::call) return is_true(call(subject, edge, key ? 3 : 2));
  const nb::object tuple = own(PyTuple_Pack(key ? 3 : 2, edge[0], edge[1], key));
  return set_contains(subject, tuple) == (test == FilterTest::show);
}

nb::object Rows::find_row(PyObject* node, Py_hash_t hash) const {
  if (kind_ == Kind::united) {  // as NetworkX unites them, since the order is the set's
    nb::object sets[2];
    for (int half : {0, 1}) sets[half] = set_of(halves_[half].neighbors(node, hash));
    return own(guarded([&] { return PyNumber_Or(sets[0].ptr(), sets[1].ptr()); }));
  }
  if (kind_ == Kind::dict && direct_)
    if (PyObject* row = internals::find_plainly(base_.ptr(), node, hash)) return nb::borrow(row);
  if (kind_ == Kind::dict)
    if (nb::object row = find_value(base_, node)) return row;
  return get_item(kind_ == Kind::dict ? adjacency_ : base_, node);  // a view has its own KeyError
}

void Rows::open_snapshot_row(PyObject* node, Py_hash_t hash, Row& row) const {
  const auto& [graph, backward, index, by_node, by_vertex] = snapshot_;
  u32 found = LabelIndex::kMissing;
  if (index)
    found = index->find(nb::borrow<nb::tuple>(by_node), node, hash, direct_);
  else if (static_cast<size_t>(hash) < graph->n() &&
           (PyLong_CheckExact(node) ? internals::small_int(node, direct_) != SIZE_MAX
                                    : are_equal(nb::int_(hash).ptr(), node)))
    found = static_cast<u32>(hash);
  if (found == LabelIndex::kMissing) get_item(nb::dict(), node);  // raises its KeyError
  const auto vertices = graph->out(backward)[graph->vertex_of()[found]];
  row.container_ = nb::borrow(by_vertex);
  row.node_of_ = index ? nullptr : graph->permutation().data();
  row.vertices_ = vertices.data();
  row.cursor_ = 0;
  row.size_ = std::ssize(vertices);
  row.needs_filters_ = has_filters();
  row.form_ = Row::Form::vertices;
}

// In a view of a multigraph, a row that is over twice as long as a set of shown nodes takes that
// set's order. Such rows are rare, and the view itself reads them.
bool Rows::is_left_to_the_view(const Row& row) const {
  if (!filters_multigraph_) return false;
  if (row.form_ != Row::Form::dict) return true;
  for (const Filter& filter : node_filters_)
    if (filter.test == FilterTest::show && 2 * PySet_Size(filter.subject.ptr()) < row.size_)
      return true;
  return false;
}

void Rows::open(PyObject* node, Py_hash_t hash, Row& row) const {
  if (kind_ == Kind::snapshot) return open_snapshot_row(node, hash, row);
  row.open(find_row(node, hash));
  row.needs_filters_ = has_filters();
  if (is_left_to_the_view(row)) {
    row.open(get_item(adjacency_, node));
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
  if (!filters_multigraph_) return pass_edge_filters(node, neighbor.key, nullptr);
  if (edge_filters_.empty() && PyDict_CheckExact(neighbor.value))
    return PyDict_GET_SIZE(neighbor.value) != 0;
  const nb::object keys = iterator_of(neighbor.value);
  while (const nb::object key = next_of(keys))
    if (pass_edge_filters(node, neighbor.key, key.ptr())) return true;
  return false;
}

void Rows::require_shown(PyObject* node) const {
  for (const Filter& filter : node_filters_)
    if (!filter.passes_node(node)) get_item(adjacency_, node);
  for (const Rows& half : halves_) half.require_shown(node);
}

nb::object Rows::edge_data(PyObject* node, Neighbor& head, bool as_is) const {
  if (head.value && !hides_parallel_edges() && !(as_is && filters_multigraph_))
    return nb::borrow(head.value);
  head.hold();
  return get_item(get_item(adjacency_, node), head.key);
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
  const bool plain = row.form_ != Row::Form::iterator && !row.needs_filters_;
  return plain ? static_cast<size_t>(row.size_) : nb::len(neighbors(node, hash));
}

size_t Rows::most_nodes() const {
  size_t most = kind_ == Kind::dict     ? static_cast<size_t>(PyDict_GET_SIZE(base_.ptr()))
                : kind_ == Kind::united ? halves_[0].most_nodes()
                : snapshot_.graph       ? snapshot_.graph->n()
                                        : SIZE_MAX;
  for (const Filter& filter : node_filters_)
    if (filter.test == FilterTest::show)
      most = std::min(most, static_cast<size_t>(PySet_Size(filter.subject.ptr())));
  return most;
}

size_t Rows::count_nodes() const {
  return static_cast<size_t>(check(guarded([&] { return PyObject_Size(adjacency_.ptr()); })));
}

int Rows::traverse(visitproc visit, void* arg) const {
  Py_VISIT(description_.ptr());
  for (const Rows& half : halves_)
    if (const int stop = half.traverse(visit, arg)) return stop;
  return 0;
}

}  // namespace blest

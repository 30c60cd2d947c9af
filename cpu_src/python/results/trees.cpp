// The results that need each node's parents.
#include "python/internals/objects.hpp"
#include "python/results/builders.hpp"
#include "python/results/collector.hpp"

namespace blest {
namespace {

// Items between two looks at Ctrl-C.
constexpr u32 kSignalInterval = 256;

nb::object dict_for(const ResultLabels& labels, size_t size) {
  return internals::new_dict(size, labels.direct());
}

// Calls visit(parent's rank, parent, child) for the children in layers [first, last).
template <class Visit>
void for_each_edge(ResultLabels& labels, Layers layers, size_t first, size_t last, Visit visit) {
  first = std::max<size_t>(first, 1);
  if (first >= last) return;
  const u32 base = layers.start(first - 1);
  const nb::object all = labels.list(base, layers.start(last));
  CollectorPaused paused;
  for (u32 rank = layers.start(first); rank < layers.start(last); ++rank) {
    const u32 parent = labels.discovered().parents[rank];
    visit(parent, item(all, parent - base), item(all, rank - base));
    if (rank % kSignalInterval == 0) paused.answer_signals();
  }
}

}  // namespace

nb::object tree_edges(ResultLabels& labels, Layers layers, size_t first, size_t last) {
  nb::list result;
  for_each_edge(labels, layers, first, last, [&](u32, PyObject* parent, PyObject* child) {
    const nb::object edge = pair(parent, child);
    // As the collector would at its first look, which reads every label again.
    if (!PyObject_IS_GC(parent) && !PyObject_IS_GC(child)) PyObject_GC_UnTrack(edge.ptr());
    append(result, edge);
  });
  return result;
}

nb::object families(ResultLabels& labels, Layers layers, size_t first, size_t last) {
  nb::list result;
  nb::object children;
  u32 head = UINT32_MAX;
  for_each_edge(labels, layers, first, last, [&](u32 rank, PyObject* parent, PyObject* child) {
    if (std::exchange(head, rank) != rank)
      append(result, pair(parent, children = own(PyList_New(0))));
    append(children, child);
  });
  return result;
}

nb::object tree_dicts(ResultLabels& labels, Layers layers) {
  const u32 size = layers.start(layers.size());
  const nb::object all = labels.list(0, size);
  CollectorPaused paused(all);
  const nb::object nodes = dict_for(labels, size), successors = dict_for(labels, size),
                   predecessors = dict_for(labels, size);
  std::vector<nb::object> rows(size);
  for (u32 rank = 0; rank < size; ++rank) {
    const nb::object above = own(PyDict_New());
    put(nodes, item(all, rank), own(PyDict_New()));
    put(successors, item(all, rank), rows[rank] = own(PyDict_New()));
    put(predecessors, item(all, rank), above);
    if (rank % kSignalInterval == 0) paused.answer_signals();
    if (rank < layers.start(1)) continue;
    const u32 parent = labels.discovered().parents[rank];
    const nb::object attributes = own(PyDict_New());
    put(rows[parent], item(all, rank), attributes);
    put(above, item(all, parent), attributes);
  }
  return nb::make_tuple(nodes, successors, predecessors);
}

nb::object path_dict(ResultLabels& labels, Layers layers, bool inward) {
  const u32 size = layers.start(layers.size());
  const nb::object all = labels.list(0, size);
  CollectorPaused paused(all);
  nb::object result = dict_for(labels, size);
  std::vector<nb::object> paths(size);
  for (size_t level = 0; level < layers.size(); ++level)
    for (u32 rank = layers.start(level); rank < layers.start(level + 1); ++rank) {
      paths[rank] = own(PyList_New(static_cast<Py_ssize_t>(level) + 1));
      PyObject** const path = PySequence_Fast_ITEMS(paths[rank].ptr());
      path[inward ? 0 : level] = Py_NewRef(item(all, rank));
      if (level) {
        PyObject** const rest =
            PySequence_Fast_ITEMS(paths[labels.discovered().parents[rank]].ptr());
        for (size_t i = 0; i < level; ++i) path[i + inward] = Py_NewRef(rest[i]);
      }
      put(result, item(all, rank), paths[rank]);
      paused.answer_signals();
    }
  return result;
}

nb::object parent_dict(ResultLabels& labels, const Adjacency& parents) {
  const nb::object all = labels.list(0, parents.n());
  CollectorPaused paused(all);
  nb::object result = dict_for(labels, parents.n());
  for (u32 rank = 0; rank < parents.n(); ++rank) {
    const nb::object list = own(PyList_New(parents.degree(rank)));
    PyObject** slot = PySequence_Fast_ITEMS(list.ptr());
    for (u32 parent : parents[rank]) *slot++ = Py_NewRef(item(all, parent));
    put(result, item(all, rank), list);
    if (rank % kSignalInterval == 0) paused.answer_signals();
  }
  return result;
}

nb::object parent_list(ResultLabels& labels, std::span<const u32> ranks) {
  nb::list result;
  for (u32 rank : ranks) append(result, item(labels.list(rank, rank + 1), 0));
  return result;
}

}  // namespace blest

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

// Calls visit(parent, its children) for the families in layers [first, last). A large family comes
// in several parts, with the same object for the parent. The labels are fetched a few at a time, so
// that each is still in the cache when it is used.
template <class Visit>
void for_each_family(ResultLabels& labels, Layers layers, size_t first, size_t last, Visit visit) {
  ResultLabels parents = labels;
  const u32* const parent_of = labels.discovered().parents;
  const u32 end = layers.start(last);
  CollectorPaused paused;
  nb::object parent;
  for (u32 begin = layers.start(std::max<size_t>(1, first)); begin < end;) {
    const u32 stop = std::min(end, begin + kSignalInterval);
    parents.prefetch_all({parent_of + begin, stop - begin});
    const nb::object children = labels.list(begin, stop);
    PyObject** child = PySequence_Fast_ITEMS(children.ptr());
    for (u32 next; begin < stop; child += next - begin, begin = next) {
      for (next = begin + 1; next < stop && parent_of[next] == parent_of[begin];) ++next;
      if (!parent || parent_of[begin] != parent_of[begin - 1])
        parent = parents.at(parent_of[begin]);
      visit(parent, std::span(child, next - begin));
    }
    paused.answer_signals();
  }
}

}  // namespace

nb::object tree_edges(ResultLabels& labels, Layers layers, size_t first, size_t last,
                      bool reversed) {
  nb::list result;
  for_each_family(labels, layers, first, last, [&](nb::handle parent, auto children) {
    for (PyObject* child : children) {
      const nb::object edge = own(PyTuple_New(2));
      PyTuple_SET_ITEM(edge.ptr(), reversed, Py_NewRef(parent.ptr()));
      PyTuple_SET_ITEM(edge.ptr(), !reversed, Py_NewRef(child));
      // As the collector would at its first look, which reads every label again.
      if (!is_container(parent.ptr()) && !is_container(child)) PyObject_GC_UnTrack(edge.ptr());
      append(result, edge);
    }
  });
  return result;
}

nb::object families(ResultLabels& labels, Layers layers, size_t first, size_t last) {
  nb::list result;
  nb::object head, family;
  for_each_family(labels, layers, first, last, [&](nb::handle parent, auto children) {
    if (!head.is(parent))
      append(result, pair(head = nb::borrow(parent), family = own(PyList_New(0))));
    for (PyObject* child : children) append(family, child);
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
  for (u32 rank : ranks) append(result, labels.at(rank));
  return result;
}

}  // namespace blest

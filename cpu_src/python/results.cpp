#include "python/results.hpp"

#include <algorithm>

#include "python/tables.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

// Labels are fetched so many at a time that they are still in L1 when they are inserted.
constexpr u32 kChunk = 256;
// Items between two looks at Ctrl-C, where threads share the work.
constexpr u32 kSlab = 1 << 18;

bool hashes_in_c(PyObject* key, int depth = 0) {
  if (!PyTuple_CheckExact(key))
    return PyLong_CheckExact(key) || PyUnicode_CheckExact(key) || PyFloat_CheckExact(key) ||
           PyBytes_CheckExact(key);
  PyObject** const parts = PySequence_Fast_ITEMS(key);
  return depth < 8 && std::all_of(
                          parts, parts + PyTuple_GET_SIZE(key),
                          [&](PyObject* part) { return hashes_in_c(part, depth + 1); });
}

// Each new container would start a collection that has nothing to free.
class CollectorPaused {
 public:
  CollectorPaused() : was_on_(PyGC_Disable()) {}
  // Not if hashing these keys can run Python code: other threads, and forks, would find it off.
  explicit CollectorPaused(const nb::object& keys) : was_on_(0) {
    PyObject** const first = PySequence_Fast_ITEMS(keys.ptr());
    if (std::all_of(first, first + PyList_GET_SIZE(keys.ptr()),
                    [](PyObject* key) { return hashes_in_c(key); }))
      was_on_ = PyGC_Disable();
  }
  CollectorPaused(const CollectorPaused&) = delete;
  ~CollectorPaused() {
    if (was_on_) PyGC_Enable();
  }

 private:
  int was_on_;
};

PyObject* item(nb::handle list, size_t i) { return PyList_GET_ITEM(list.ptr(), i); }
void put(nb::handle dict, nb::handle key, nb::handle value) {
  check(guarded([&] { return PyDict_SetItem(dict.ptr(), key.ptr(), value.ptr()); }));
}
void append(nb::handle list, nb::handle value) { check(PyList_Append(list.ptr(), value.ptr())); }
nb::object pair(nb::handle a, nb::handle b) { return own(PyTuple_Pack(2, a.ptr(), b.ptr())); }
nb::object dict_for(size_t size) { return own(_PyDict_NewPresized(static_cast<Py_ssize_t>(size))); }

// Gives an empty list room for `size` items. PyList_New would fill it with zeros first.
PyObject** reserve(nb::handle list, size_t size) {
  if (!PyList_CheckExact(list.ptr()) || reinterpret_cast<PyListObject*>(list.ptr())->ob_item)
    throw std::invalid_argument("the list is not a new one");
  auto* const target = reinterpret_cast<PyListObject*>(list.ptr());
#ifdef Py_GIL_DISABLED  // its storage has a header
  const nb::object donor = own(PyList_New(static_cast<Py_ssize_t>(size)));
  std::swap(target->ob_item, reinterpret_cast<PyListObject*>(donor.ptr())->ob_item);
#else
  if (!(target->ob_item = PyMem_New(PyObject*, size))) throw std::bad_alloc();
#endif
  target->allocated = static_cast<Py_ssize_t>(size);
  return target->ob_item;
}

void answer_signals(u32 rank) {
  if (rank % kChunk == 0) check(PyErr_CheckSignals());
}

// Calls visit(first rank, list of names) for each chunk of [begin, end).
template <class Visit>
void for_each_chunk(ResultLabels& names, u32 begin, u32 end, bool rooted, Visit visit) {
  for (u32 first = begin; first < end; first += kChunk) {
    visit(first, names.list(first, std::min(end, first + kChunk), rooted && first == begin));
    check(PyErr_CheckSignals());
  }
}

// A sum over the items, each mixed with its place, so that parts of a list can be summed apart.
u64 checksum(std::span<PyObject*> items, u64 place) {
  constexpr u64 kGoldenRatio = 0x9e3779b97f4a7c15;
  constexpr size_t kLine = 8, kAhead = 32 * kLine;
  u64 sum = 0, salt = place * kGoldenRatio;
  const auto add = [&](PyObject* object) {
    const u64 mixed = reinterpret_cast<std::uintptr_t>(object) ^ (salt += kGoldenRatio);
    sum += mixed * mixed;
  };
  size_t i = 0;
  for (size_t at = 0; at < std::min(kAhead, items.size()); at += kLine) prefetch(&items[at]);
  for (; i + kAhead < items.size(); i += kLine) {
    prefetch(&items[i + kAhead]);
    for (size_t j = 0; j < kLine; ++j) add(items[i + j]);
  }
  for (; i < items.size(); ++i) add(items[i]);
  return sum;
}

// Calls visit(level, rank, count) for the parts of ranks [first, first + size) in each layer.
template <class Visit>
void for_each_part(const DiscoveryOrder& layers, u32 first, size_t size, Visit visit) {
  const auto end = static_cast<u32>(first + size);
  for (size_t level = layers.level_of(first); first < end; first = layers.start(++level))
    visit(level, first, std::min(end, layers.start(level + 1)) - first);
}

nb::object large_level_dict(ResultLabels& names, const DiscoveryOrder& layers, u32 size) {
  std::vector<nb::int_> levels;
  for (size_t level = 0; level < layers.layers(); ++level) levels.emplace_back(level);
  DictTable table(size);
  const ResultLabels::Take take = [&](u32 first, std::span<PyObject*> keys) {
    table.set_keys(first, keys);
    for_each_part(layers, first, keys.size(), [&](size_t level, u32 rank, u32 count) {
      table.set_values(rank, count, levels[level].ptr());
    });
  };
  for (u32 first = 0; first < size; first += kSlab) {
    names.stream(first, std::min(size, first + kSlab), take);
    table.keys_are_set(std::min(size, first + kSlab));
    check(PyErr_CheckSignals());
  }
  table.index_the_rest();
  nb::object result = table.release();
  for_each_part(layers, 0, size, [&](size_t level, u32, u32 count) {
    DictTable::own_value(levels[level].ptr(), count);
  });
  return result;
}

// Calls visit(parent's rank, parent, child) for the children in layers [first, last).
template <class Visit>
void for_each_edge(ResultLabels& names, const DiscoveryOrder& layers, size_t first, size_t last,
                   Visit visit) {
  first = std::max<size_t>(first, 1);
  if (first >= last) return;
  const u32 base = layers.start(first - 1);
  const nb::object all = names.list(base, layers.start(last));
  for (u32 rank = layers.start(first); rank < layers.start(last); ++rank) {
    const u32 parent = names.discovered().parents[rank];
    visit(parent, item(all, parent - base), item(all, rank - base));
    answer_signals(rank);
  }
}

}  // namespace

u64 fingerprint(nb::handle list) {
  return checksum(
      {PySequence_Fast_ITEMS(list.ptr()), static_cast<size_t>(PyList_GET_SIZE(list.ptr()))}, 0);
}

nb::object layer_lists(ResultLabels& names, const DiscoveryOrder& layers, size_t first, size_t last,
                       const nb::list& empty) {
  const CollectorPaused paused;
  nb::list lists, fingerprints;
  std::vector<PyObject**> items;
  for (size_t i = 0; i < last - first; ++i) {
    append(lists, i < empty.size() ? nb::borrow(item(empty, i)) : own(PyList_New(0)));
    items.push_back(reserve(item(lists, i), layers.start(first + i + 1) - layers.start(first + i)));
  }
  std::vector<std::atomic<u64>> sums(items.size());
  names.stream(layers.start(first), layers.start(last), [&](u32 begin, std::span<PyObject*> nodes) {
    for_each_part(layers, begin, nodes.size(), [&](size_t level, u32 rank, u32 count) {
      const auto part = nodes.subspan(rank - begin, count);
      const u32 place = rank - layers.start(level);
      std::ranges::copy(part, items[level - first] + place);
      sums[level - first] += checksum(part, place);
    });
  });
  for (size_t i = 0; i < items.size(); ++i) {
    auto* const list = reinterpret_cast<PyListObject*>(item(lists, i));
    Py_SET_SIZE(&list->ob_base, list->allocated);
  }
  for (const auto& sum : sums) append(fingerprints, nb::int_(sum.load()));
  return pair(lists, fingerprints);
}

nb::object level_dict(ResultLabels& names, const DiscoveryOrder& layers) {
  const u32 size = layers.start(layers.layers());
  if (DictTable::suits(size)) return large_level_dict(names, layers, size);
  nb::object result = dict_for(size);
  size_t level = 0;
  nb::int_ shared_level(0);
  for_each_chunk(names, 0, size, false, [&](u32 first, const nb::object& chunk) {
    for (u32 i = 0; i < PyList_GET_SIZE(chunk.ptr()); ++i) {
      if (first + i == layers.start(level + 1)) shared_level = nb::int_(++level);
      put(result, item(chunk, i), shared_level);
    }
  });
  return result;
}

nb::object node_set(ResultLabels& names, u32 begin, u32 end, bool rooted) {
  nb::object result = own(PySet_New(nullptr));
  for_each_chunk(names, begin, end, rooted, [&](u32, const nb::object& chunk) {
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(chunk.ptr()); ++i)
      add_to_set(result, item(chunk, i));
  });
  return result;
}

nb::object tree_edges(ResultLabels& names, const DiscoveryOrder& layers, size_t first,
                      size_t last) {
  const CollectorPaused paused;
  nb::list result;
  for_each_edge(names, layers, first, last, [&](u32, PyObject* parent, PyObject* child) {
    const nb::object edge = pair(parent, child);
    // As the collector would at its first look, which reads every label again.
    if (!PyObject_IS_GC(parent) && !PyObject_IS_GC(child)) PyObject_GC_UnTrack(edge.ptr());
    append(result, edge);
  });
  return result;
}

nb::object families(ResultLabels& names, const DiscoveryOrder& layers, size_t first, size_t last) {
  const CollectorPaused paused;
  nb::list result;
  nb::object children;
  u32 head = UINT32_MAX;
  for_each_edge(names, layers, first, last, [&](u32 rank, PyObject* parent, PyObject* child) {
    if (std::exchange(head, rank) != rank)
      append(result, pair(parent, children = own(PyList_New(0))));
    append(children, child);
  });
  return result;
}

nb::object tree_dicts(ResultLabels& names, const DiscoveryOrder& layers) {
  const u32 size = layers.start(layers.layers());
  const nb::object all = names.list(0, size);
  const CollectorPaused paused(all);
  const nb::object nodes = dict_for(size), successors = dict_for(size),
                   predecessors = dict_for(size);
  std::vector<nb::object> rows(size);
  for (u32 rank = 0; rank < size; ++rank) {
    const nb::object above = own(PyDict_New());
    put(nodes, item(all, rank), own(PyDict_New()));
    put(successors, item(all, rank), rows[rank] = own(PyDict_New()));
    put(predecessors, item(all, rank), above);
    answer_signals(rank);
    if (rank < layers.start(1)) continue;
    const u32 parent = names.discovered().parents[rank];
    const nb::object attributes = own(PyDict_New());
    put(rows[parent], item(all, rank), attributes);
    put(above, item(all, parent), attributes);
  }
  return nb::make_tuple(nodes, successors, predecessors);
}

nb::object path_dict(ResultLabels& names, const DiscoveryOrder& layers, bool inward) {
  const u32 size = layers.start(layers.layers());
  const nb::object all = names.list(0, size);
  const CollectorPaused paused(all);
  nb::object result = dict_for(size);
  std::vector<nb::object> paths(size);
  for (size_t level = 0; level < layers.layers(); ++level)
    for (u32 rank = layers.start(level); rank < layers.start(level + 1); ++rank) {
      paths[rank] = own(PyList_New(static_cast<Py_ssize_t>(level) + 1));
      PyObject** const path = PySequence_Fast_ITEMS(paths[rank].ptr());
      path[inward ? 0 : level] = Py_NewRef(item(all, rank));
      if (level) {
        PyObject** const rest =
            PySequence_Fast_ITEMS(paths[names.discovered().parents[rank]].ptr());
        for (size_t i = 0; i < level; ++i) path[i + inward] = Py_NewRef(rest[i]);
      }
      put(result, item(all, rank), paths[rank]);
      check(PyErr_CheckSignals());
    }
  return result;
}

nb::object parent_dict(ResultLabels& names, const Adjacency& parents) {
  const nb::object all = names.list(0, parents.n());
  const CollectorPaused paused(all);
  nb::object result = dict_for(parents.n());
  for (u32 rank = 0; rank < parents.n(); ++rank) {
    const nb::object list = own(PyList_New(parents.degree(rank)));
    PyObject** slot = PySequence_Fast_ITEMS(list.ptr());
    for (u32 parent : parents[rank]) *slot++ = Py_NewRef(item(all, parent));
    put(result, item(all, rank), list);
    answer_signals(rank);
  }
  return result;
}

nb::object parent_list(ResultLabels& names, std::span<const u32> ranks) {
  nb::list result;
  for (u32 rank : ranks) append(result, item(names.list(rank, rank + 1), 0));
  return result;
}

}  // namespace blest

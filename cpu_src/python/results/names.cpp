#include "python/results/names.hpp"

#include "python/internals/guard.hpp"
#include "python/internals/tables.hpp"
#include "python/keys.hpp"
#include "support/threads.hpp"

namespace blest {

Names::Names(std::shared_ptr<Graph> of, std::optional<nb::tuple> labels, nb::dict equal_successors,
             nb::dict equal_predecessors, size_t limit, bool is_identity)
    : graph(std::move(of)), equal_keys{equal_successors, equal_predecessors}, value_limit(limit) {
  if (!labels) return;
  const u32 n = graph->n(), *const vertex_of = graph->vertex_of().data();
  if (labels->size() != n) throw std::invalid_argument("one label for each node");
  PyObject* const* const items = PySequence_Fast_ITEMS((by_node = *labels).ptr());
  if (!value_limit) hashes = Buffer<Py_hash_t>(n);
  if (value_limit && !is_identity) narrow_hashes = Buffer<u32>(n);
  for (u32 node = 0; node < n && !is_identity; ++node) {
    if (hashes)
      hashes[vertex_of[node]] = hash_of(items[node]);
    else
      narrow_hashes[vertex_of[node]] = static_cast<u32>(hash_of(items[node]));
    if (node % 4096 == 0) answer_signals();
  }
  by_vertex = own(PyTuple_New(n));  // no Python code may run until it is full
  for (u32 node = 0; node < n; ++node) {
    PyTuple_SET_ITEM(by_vertex.ptr(), vertex_of[node], Py_NewRef(items[node]));
    has_containers |= is_container(items[node]);
  }
  // As the collector would at its first look, which reads every label three times, out of order.
  if (!has_containers) PyObject_GC_UnTrack(by_vertex.ptr());
}

// It is filled in node order, which is how labels tend to lie in memory.
nb::object Names::orderless_set(std::span<const Layer> layers, std::span<const u32> sources,
                                const nb::tuple& own, int threads) const {
  constexpr size_t kNodesPerTask = 1 << 14;
  size_t size = 0;
  for (const Layer& layer : layers) size += layer.vertices;
  if (!value_limit || by_vertex.is_none() || !internals::enabled() || has_equal_keys() ||
      !internals::IntSetTable::suits(size, value_limit))
    return nb::none();
  Buffer<u8> bitmap(ceil_div(graph->n(), 8));
  u8* const members = bitmap.data();
  for (const Layer& layer : layers)
    layer.for_each_set([=](u32 set, u32 alpha) { members[set] |= static_cast<u8>(alpha); });
  const auto is_member = [=](u32 v) { return members[v / 8] >> v % 8 & 1; };

  PyObject** const labels = PySequence_Fast_ITEMS(by_vertex.ptr());
  const std::span<const u32> vertex_of = graph->vertex_of();
  std::optional<internals::IntSetTable> set;  // made last, since nothing may throw after that
  const std::function add_members = [&](size_t task, int) {
    const size_t first = task * kNodesPerTask;
    for (u32 v : vertex_of.subspan(first, std::min(kNodesPerTask, vertex_of.size() - first)))
      if (is_member(v)) set->add(internals::small_int(labels[v], true), Py_NewRef(labels[v]));
  };
  set.emplace(size);
  parallel_for(threads, ceil_div(graph->n(), kNodesPerTask), add_members);
  for (size_t rank = 0; rank < sources.size(); ++rank) {
    if (!is_member(sources[rank])) continue;
    PyObject* const label = labels[sources[rank]];
    set->add(internals::small_int(label, true), Py_NewRef(PyTuple_GET_ITEM(own.ptr(), rank)));
    Py_DECREF(label);
  }
  return set->release();
}

int Names::traverse(visitproc visit, void* arg) const {
  for (PyObject* held : {by_node.ptr(), by_vertex.ptr(), equal_keys[0].ptr(), equal_keys[1].ptr()})
    Py_VISIT(held);
  return 0;
}

}  // namespace blest

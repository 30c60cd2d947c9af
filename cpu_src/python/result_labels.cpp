#include "python/result_labels.hpp"

#include <algorithm>
#include <stdexcept>

#include "python/tables.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr u32 kBatch = 1024;
constexpr size_t kAhead = 24;
constexpr u32 kNamesPerThread = 4096;  // about 0.1 ms
constexpr u32 kRunsPerThread = 3;
constexpr size_t kPartNodes = 1 << 14;

// While the caller holds the GIL and runs no Python code, other threads may raise the counts of
// labels for it, since no label is named twice. Builds that keep other books on counts are
// excepted.
#if defined(Py_REF_DEBUG) || defined(Py_GIL_DISABLED) || defined(Py_STATS)
constexpr bool kThreadsMayCount = false;
#else
constexpr bool kThreadsMayCount = true;
#endif

void replace(PyObject*& slot, PyObject* object) {
  // The label that goes is also held by the tuple, or is a plain int, so no Python code runs.
  Py_DECREF(std::exchange(slot, Py_NewRef(object)));
}

}  // namespace

nb::object by_vertex(const nb::tuple& labels, const Graph& graph) {
  if (labels.size() != graph.n()) throw std::invalid_argument("one label for each node");
  nb::object result = own(PyTuple_New(graph.n()));
  for (u32 node = 0; node < graph.n(); ++node)
    PyTuple_SET_ITEM(result.ptr(), graph.vertex_of()[node],
                     Py_NewRef(PyTuple_GET_ITEM(labels.ptr(), node)));
  return result;
}

ResultLabels::ResultLabels(Discovered discovered, const nb::tuple& labels, nb::tuple sources,
                           int threads)
    : discovered_(discovered),
      labels_(labels[0]),
      equal_keys_{nb::cast<nb::dict>(labels[1]), nb::cast<nb::dict>(labels[2])},
      value_limit_(nb::cast<size_t>(labels[3])),
      sources_(std::move(sources)),
      threads_(kThreadsMayCount ? threads : 1) {
  if (!labels_.is_none() && nb::cast<nb::tuple>(labels_).size() != discovered.graph->n())
    throw std::invalid_argument("one label for each node");
}

// Two random reads stand between a vertex and its label's count. Each runs ahead of the next.
void ResultLabels::fetch(u32 begin, u32 end, PyObject** out) const {
  const u32* const order = discovered_.order + begin;
  const size_t count = end - begin;
  if (labels_.is_none()) {
    for (size_t i = 0; i < count; ++i)
      out[i] = own(PyLong_FromLong(discovered_.graph->permutation()[order[i]])).release().ptr();
    return;
  }
  PyObject** const labels = PySequence_Fast_ITEMS(labels_.ptr());
  for (size_t i = 0; i < count + 2 * kAhead; ++i) {
    if (i < count) prefetch(labels + order[i]);
    if (const size_t j = i - kAhead; j < count) prefetch(out[j] = labels[order[j]]);
    if (const size_t j = i - 2 * kAhead; j < count) Py_INCREF(out[j]);
  }
}

// The key under which the parent's row lists this vertex, if that row holds equal keys.
PyObject* ResultLabels::equal_key(u32 rank) {
  const u32 parent = discovered_.order[discovered_.parents[rank]];
  if (std::exchange(last_parent_, parent) != parent || rank <= last_rank_) last_place_ = 0;
  last_rank_ = rank;
  const bool backward = discovered_.direction == Direction::backward;
  const auto first = discovered_.graph->out(backward)[parent],
             second = discovered_.graph->in()[parent];
  const auto at = [&](u64 i) { return i < first.size() ? first[i] : second[i - first.size()]; };
  while (at(last_place_) != discovered_.order[rank]) ++last_place_;

  const bool in_first = last_place_ < first.size();
  const u64 place = in_first ? last_place_ : last_place_ - first.size();
  const nb::int_ node(discovered_.graph->permutation()[parent]);
  PyObject* keys = PyDict_GetItem(equal_keys_[backward || !in_first].ptr(), node.ptr());
  const bool listed =
      keys && PyTuple_CheckExact(keys) && place < static_cast<u64>(PyTuple_GET_SIZE(keys));
  return listed ? PyTuple_GET_ITEM(keys, place) : nullptr;
}

nb::object ResultLabels::list(u32 begin, u32 end, bool rooted) {
  nb::object names = own(PyList_New(end - begin));
  PyObject** const items = PySequence_Fast_ITEMS(names.ptr());
  fetch(begin, end, items);
  u32 rank = begin;
  for (; rank < std::min<size_t>(end, sources_.size()); ++rank)
    replace(items[rank - begin], PyTuple_GET_ITEM(sources_.ptr(), rank));
  if (discovered_.parents && has_equal_keys())
    for (rank = std::max(rank, begin + rooted); rank < end; ++rank)
      if (PyObject* key = equal_key(rank)) replace(items[rank - begin], key);
  return names;
}

void ResultLabels::stream(u32 begin, u32 end, const Take& take) {
  // Labels that need the interpreter go through a list.
  const bool plain = !labels_.is_none() && !has_equal_keys();
  const auto rest = plain ? static_cast<u32>(std::clamp<size_t>(sources_.size(), begin, end)) : end;
  const nb::object special = list(begin, rest);
  // Long runs: the labels of neighbouring layers share cache lines, which threads would fight over.
  const int threads = threads_for(threads_, end - rest, kNamesPerThread);
  parallel_ranges(threads, end - rest, (end - rest) / (kRunsPerThread * threads) + 1,
                  [&](size_t first, size_t last, int) {
                    PyObject* names[kBatch];
                    for (first += rest, last += rest; first < last; first += kBatch) {
                      const size_t count = std::min<size_t>(kBatch, last - first);
                      fetch(static_cast<u32>(first), static_cast<u32>(first + count), names);
                      take(static_cast<u32>(first), {names, count});
                    }
                  });
  take(begin, {PySequence_Fast_ITEMS(special.ptr()), rest - begin});
  Py_SET_SIZE(reinterpret_cast<PyVarObject*>(special.ptr()), 0);  // its references are handed on
}

bool ResultLabels::set_is_orderless(size_t size) const {
  return value_limit_ && !labels_.is_none() && !has_equal_keys() &&
         IntSetTable::suits(size, value_limit_);
}

// In node order, which is how labels tend to lie in memory.
nb::object ResultLabels::orderless_set(const Buffer<u8>& members, size_t size,
                                       std::span<const u32> sources) const {
  const Graph& graph = *discovered_.graph;
  PyObject** const labels = PySequence_Fast_ITEMS(labels_.ptr());
  const auto is_member = [&](u32 v) { return members[v / 8] >> v % 8 & 1; };
  IntSetTable* table = nullptr;
  const std::function add_members = [&](size_t part, int) {
    for (size_t node = part * kPartNodes;
         node < std::min<size_t>(graph.n(), (part + 1) * kPartNodes); ++node)
      if (const u32 v = graph.vertex_of()[node]; is_member(v))
        table->add(small_int(labels[v]), Py_NewRef(labels[v]));
  };
  IntSetTable set(size);
  table = &set;
  parallel_for(threads_, ceil_div(graph.n(), kPartNodes), add_members);
  for (size_t rank = 0; rank < sources.size(); ++rank) {
    if (!is_member(sources[rank])) continue;
    PyObject* const label = labels[sources[rank]];
    set.add(small_int(label), Py_NewRef(PyTuple_GET_ITEM(sources_.ptr(), rank)));
    Py_DECREF(label);
  }
  return set.release();
}

}  // namespace blest

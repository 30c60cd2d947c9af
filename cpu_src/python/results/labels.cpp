#include "python/results/labels.hpp"

#include <algorithm>
#include <stdexcept>

#include "python/internals/tables.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr u32 kBatch = 512;
constexpr size_t kAhead = 24;
constexpr u32 kLabelsPerThread = 4096;  // about 0.1 ms
constexpr u32 kRunsPerThread = 3;
constexpr size_t kPartNodes = 1 << 14;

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
      equal_keys_{nb::cast<nb::dict>(labels[1]), nb::cast<nb::dict>(labels[2])},
      has_equal_keys_(PyDict_GET_SIZE(equal_keys_[0].ptr()) ||
                      PyDict_GET_SIZE(equal_keys_[1].ptr())),
      value_limit_(nb::cast<size_t>(labels[3])),
      sources_(std::move(sources)),
      direct_(internals::enabled()),
      threads_(direct_ ? threads : 1) {
  if (labels[0].is_none()) return;
  const auto objects = nb::cast<nb::tuple>(labels[0]);
  if (objects.size() != discovered.graph->n())
    throw std::invalid_argument("one label for each node");
  labels_ = PySequence_Fast_ITEMS(objects.ptr());
}

// Two random reads stand between a vertex and its label's count. Each runs ahead of the next.
// No label is fetched twice, so threads may share the work.
void ResultLabels::fetch(u32 begin, u32 end, PyObject** out) const {
  const size_t count = end - begin;
  if (keys_) {
    for (size_t i = 0; i < count + kAhead; ++i) {
      if (i < count) prefetch(out[i] = keys_[begin + i]);
      if (const size_t j = i - kAhead; j < count) Py_INCREF(out[j]);
    }
    return;
  }
  const u32* const order = discovered_.order + begin;
  if (!labels_) {
    for (size_t i = 0; i < count; ++i)
      out[i] = own(PyLong_FromLong(discovered_.graph->permutation()[order[i]])).release().ptr();
    return;
  }
  PyObject** const labels = labels_;
  for (size_t i = 0; i < count + 2 * kAhead; ++i) {
    if (i < count) prefetch(labels + order[i]);
    if (const size_t j = i - kAhead; j < count) prefetch(out[j] = labels[order[j]]);
    if (const size_t j = i - 2 * kAhead; j < count) internals::count_from_any_thread(out[j]);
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
  if (discovered_.parents && has_equal_keys_)
    for (rank = std::max(rank, begin + rooted); rank < end; ++rank)
      if (PyObject* key = equal_key(rank)) replace(items[rank - begin], key);
  return names;
}

nb::object ResultLabels::at(u32 rank) {
  if (labels_ && !has_equal_keys_ && rank >= sources_.size())
    return nb::borrow(labels_[discovered_.order[rank]]);
  return nb::borrow(item(list(rank, rank + 1), 0));
}

void ResultLabels::stream(u32 begin, u32 end, const Take& take) {
  // Labels that need the interpreter go through a list.
  const bool plain = (keys_ || labels_) && !has_equal_keys_;
  const auto rest = plain ? static_cast<u32>(std::clamp<size_t>(sources_.size(), begin, end)) : end;
  const nb::object special = list(begin, rest);
  // Long runs: the labels of neighbouring layers share cache lines, which threads would fight over.
  const int threads = threads_for(threads_, end - rest, kLabelsPerThread);
  parallel_ranges(threads, end - rest, (end - rest) / (kRunsPerThread * threads) + 1,
                  [&](size_t first, size_t last, int) {
                    PyObject* names[kBatch];
                    for (first += rest, last += rest; first < last; first += kBatch) {
                      const size_t count = std::min<size_t>(kBatch, last - first);
                      fetch(static_cast<u32>(first), static_cast<u32>(first + count), names);
                      take(static_cast<u32>(first), {names, count});
                    }
                  });
  const std::span items(PySequence_Fast_ITEMS(special.ptr()), rest - begin);
  for (PyObject* label : items) Py_INCREF(label);
  take(begin, items);
}

bool ResultLabels::set_is_orderless(size_t size) const {
  return value_limit_ && labels_ && direct_ && !has_equal_keys_ &&
         internals::IntSetTable::suits(size, value_limit_);
}

// In node order, which is how labels tend to lie in memory.
nb::object ResultLabels::orderless_set(const Buffer<u8>& members, size_t size,
                                       std::span<const u32> sources) const {
  const Graph& graph = *discovered_.graph;
  PyObject** const labels = labels_;
  const auto is_member = [&](u32 v) { return members[v / 8] >> v % 8 & 1; };
  internals::IntSetTable* table = nullptr;
  const std::function add_members = [&](size_t part, int) {
    for (size_t node = part * kPartNodes;
         node < std::min<size_t>(graph.n(), (part + 1) * kPartNodes); ++node)
      if (const u32 v = graph.vertex_of()[node]; is_member(v))
        table->add(internals::small_int(labels[v], true), Py_NewRef(labels[v]));
  };
  internals::IntSetTable set(size);
  table = &set;
  parallel_for(threads_, ceil_div(graph.n(), kPartNodes), add_members);
  for (size_t rank = 0; rank < sources.size(); ++rank) {
    if (!is_member(sources[rank])) continue;
    PyObject* const label = labels[sources[rank]];
    set.add(internals::small_int(label, true), Py_NewRef(PyTuple_GET_ITEM(sources_.ptr(), rank)));
    Py_DECREF(label);
  }
  return set.release();
}

}  // namespace blest

#include "python/names.hpp"

#include <algorithm>
#include <stdexcept>

namespace blest {
namespace {

constexpr u32 kBatch = 256;

void replace(PyObject*& slot, PyObject* object) {
  // The label that goes is also held by the tuple, or is a plain int, so no Python code runs.
  Py_DECREF(std::exchange(slot, Py_NewRef(object)));
}

}  // namespace

Names::Names(Trail trail, const nb::tuple& labels, nb::tuple sources)
    : trail_(trail),
      labels_(labels[0]),
      respelled_{nb::cast<nb::dict>(labels[1]), nb::cast<nb::dict>(labels[2])},
      sources_(std::move(sources)) {
  if (!labels_.is_none() && nb::cast<nb::tuple>(labels_).size() != trail.graph->n())
    throw std::invalid_argument("one label for each node");
}

// Three random reads stand between a vertex and its label's count. Each has a loop of its own over
// a batch, so that their cache misses overlap.
void Names::fetch(u32 begin, u32 end, PyObject** out) const {
  const u32* const permutation = trail_.graph->permutation().data();
  for (; begin < end; begin += kBatch, out += kBatch) {
    const u32 count = std::min(kBatch, end - begin);
    u32 nodes[kBatch];
    for (u32 i = 0; i < count; ++i) nodes[i] = permutation[trail_.order[begin + i]];
    if (labels_.is_none()) {
      for (u32 i = 0; i < count; ++i) out[i] = own(PyLong_FromLong(nodes[i])).release().ptr();
      continue;
    }
    PyObject** const labels = PySequence_Fast_ITEMS(labels_.ptr());
    for (u32 i = 0; i < count; ++i) __builtin_prefetch(out[i] = labels[nodes[i]], 1);
    for (u32 i = 0; i < count; ++i) Py_INCREF(out[i]);
  }
}

// The key under which the parent's row lists this vertex, if that row is respelled.
PyObject* Names::respelled(u32 rank) {
  const u32 parent = trail_.order[trail_.parents[rank]];
  if (std::exchange(last_parent_, parent) != parent || rank <= last_rank_) last_place_ = 0;
  last_rank_ = rank;
  const bool backward = trail_.direction == Direction::backward;
  const auto first = trail_.graph->out(backward)[parent], second = trail_.graph->in()[parent];
  const auto at = [&](u64 i) { return i < first.size() ? first[i] : second[i - first.size()]; };
  while (at(last_place_) != trail_.order[rank]) ++last_place_;

  const bool in_first = last_place_ < first.size();
  const u64 place = in_first ? last_place_ : last_place_ - first.size();
  const nb::int_ node(trail_.graph->permutation()[parent]);
  PyObject* keys = PyDict_GetItem(respelled_[backward || !in_first].ptr(), node.ptr());
  const bool listed =
      keys && PyTuple_CheckExact(keys) && place < static_cast<u64>(PyTuple_GET_SIZE(keys));
  return listed ? PyTuple_GET_ITEM(keys, place) : nullptr;
}

nb::object Names::list(u32 begin, u32 end, bool rooted) {
  nb::object names = own(PyList_New(end - begin));
  PyObject** const items = PySequence_Fast_ITEMS(names.ptr());
  fetch(begin, end, items);
  u32 rank = begin;
  for (; rank < std::min<size_t>(end, sources_.size()); ++rank)
    replace(items[rank - begin], PyTuple_GET_ITEM(sources_.ptr(), rank));
  if (trail_.parents && (respelled_[0].size() || respelled_[1].size()))
    for (rank = std::max(rank, begin + rooted); rank < end; ++rank)
      if (PyObject* key = respelled(rank)) replace(items[rank - begin], key);
  return names;
}

}  // namespace blest

#include "python/weights/costs.hpp"

#include "python/live/search.hpp"

namespace blest {

EdgeCosts::EdgeCosts(nb::handle edges)
    : rows_(nb::object(edges.attr("rows")), direct_),
      weight_(edges.attr("weight")),
      is_function_(PyCallable_Check(weight_.ptr())),
      multigraph_(is_true(edges.attr("multigraph"))),
      backward_(is_true(edges.attr("swaps_ends"))),
      is_plain_(direct_ && !is_function_ && !rows_.hides_parallel_edges()),
      // Each edge brings dicts of its own, so a smaller graph than otherwise leaves the cache.
      prefetches_(direct_ && rows_.dict() &&
                  PyDict_GET_SIZE(rows_.dict()) >= kPrefetchFromNodes / 4),
      hash_(is_function_ ? 0 : hash_of(weight_.ptr())) {}

AnyNumber EdgeCosts::any_cost(PyObject* tail, Neighbor& head) const {
  if (!rows_.has_edge_data()) return {1, kInt};
  head.hold();
  const nb::object data = rows_.edge_data(tail, head, is_function_);
  if (is_function_) {
    PyObject* const edge[] = {backward_ ? head.key : tail, backward_ ? tail : head.key, data.ptr()};
    return AnyNumber::of(call(weight_, edge, 3));
  }
  if (!multigraph_) return attribute_of(data);
  std::optional<AnyNumber> least;
  const nb::object keys = iterator_of(data);
  while (const nb::object key = next_of(keys))
    if (AnyNumber cost = attribute_of(get_item(data, key.ptr())); !least || cost < *least)
      least = std::move(cost);
  if (!least) nb::module_::import_("builtins").attr("min")(nb::tuple());  // raises
  return *least;
}

AnyNumber EdgeCosts::attribute_of(nb::handle attributes) const {
  if (!PyDict_CheckExact(attributes.ptr())) {
    const nb::int_ one(1);
    PyObject* const arguments[] = {weight_.ptr(), one.ptr()};
    return AnyNumber::of(call(nb::getattr(attributes, "get"), arguments, 2));
  }
  const nb::object value = find_value(attributes, weight_.ptr());
  return value ? AnyNumber::of(value) : AnyNumber(1, kInt);
}

// These are only hints: the search itself reads everything again.
void EdgeCosts::prefetch(std::span<PyObject* const> nodes, const Py_hash_t* hashes,
                         const SeenNodes* seen) const {
  PyObject* found[kRowsAtOnce];
  internals::guess_values(rows_.dict(), nodes, hashes, found);
  const std::span rows(found, nodes.size());
  for (PyObject* row : rows)
    if (row) internals::prefetch_table(row, true);
  internals::Item entries[kRowsAtOnce * kEntriesPerRow], *end = entries;
  for (PyObject* row : rows) {
    if (!row || !PyDict_CheckExact(row)) continue;
    const internals::Item* const full = end + kEntriesPerRow;
    for (Py_ssize_t at = 0; end < full && internals::next_item(row, at, *end, true);) ++end;
  }
  prefetch_entries({entries, end}, seen);
}

void EdgeCosts::prefetch_in_row(const Row& row, Py_ssize_t& cursor, const SeenNodes* seen) const {
  if (!prefetches_ || !row.dict()) return;
  internals::Item entries[kEntriesPerRow], *end = entries;
  while (end < std::end(entries) && internals::next_item(row.dict(), cursor, *end, true)) ++end;
  prefetch_entries({entries, end}, seen);
}

void EdgeCosts::prefetch_entries(std::span<internals::Item> entries, const SeenNodes* seen) const {
  for (const internals::Item& entry : entries) internals::prefetch_dict(entry.value);
  if (seen) seen->prefetch_all(entries);
  for (const internals::Item& entry : entries) internals::prefetch_table(entry.value, true);
  if (multigraph_) {
    for (internals::Item& entry : entries)
      if (Py_ssize_t at = 0; PyDict_CheckExact(entry.value)) {
        internals::Item first;
        if (internals::next_item(entry.value, at, first, true)) entry.value = first.value;
        internals::prefetch_dict(entry.value);
      }
    for (const internals::Item& entry : entries) internals::prefetch_table(entry.value, true);
  }
  if (is_function_) return;
  for (const internals::Item& entry : entries)
    if (PyDict_CheckExact(entry.value))
      blest::prefetch(internals::find_plainly(entry.value, weight_.ptr(), hash_));
}

}  // namespace blest

#include "python/live/scans.hpp"

#include "python/live/search.hpp"

namespace blest {

bool search_ends_within(const nb::dict& rows, nb::handle source, u32 depth, u64 work) {
  const nb::object row = find_value(rows, source.ptr());
  if (!row || !depth) return true;
  // The first row's length often settles it.
  const u64 first_layer = nb::len(row) * (kNodeWork + 1);
  if (!first_layer || first_layer > work || depth == 1) return first_layer <= work;
  if (depth == 2 && PyDict_CheckExact(row.ptr())) {  // and the next rows' lengths bound the rest
    u64 most = first_layer;
    const nb::object neighbors = iterator_of(row);
    for (nb::object node; most <= work && (node = next_of(neighbors));)
      if (const nb::object next_row = find_value(rows, node.ptr()))
        most += nb::len(next_row) * (kNodeWork + 1);
    return most <= work;
  }
  LiveSearch search(rows, nb::none(), depth, false);  // asking for `direct` would take longer
  PyObject* const start = source.ptr();
  search.start({&start, 1});
  return search.advance(work);
}

nb::object rows_as_tuples(nb::handle description, const nb::tuple& nodes) {
  const Rows rows(description, internals::enabled());
  nb::list result;
  Turns turns;
  for (u64 work = 0; nb::handle node : nodes) {
    append(result, rows.neighbors(node.ptr(), hash_of(node.ptr())));
    turns.give_at(work += 2 * kNodeWork);
  }
  return own(PyList_AsTuple(result.ptr()));
}

bool any_edge_has(nb::handle description, nb::handle nodes, nb::handle name, bool multigraph,
                  u64 limit) {
  const Rows rows(description, false);
  const nb::object tails = iterator_of(nodes);
  Turns turns;
  for (u64 work = 0; work < limit; turns.give_at(work)) {
    const nb::object tail = next_of(tails);
    if (!tail) break;
    if (rows.row_has_attribute(tail.ptr(), hash_of(tail.ptr()), name, multigraph, work, limit))
      return true;
  }
  return false;
}

}  // namespace blest

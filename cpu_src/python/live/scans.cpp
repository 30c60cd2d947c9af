#include "python/live/scans.hpp"

#include "python/live/search.hpp"

namespace blest {

bool search_ends_within(const nb::dict& rows, nb::handle source, u32 depth, u64 work) {
  const nb::object row = find_value(rows, source.ptr());
  if (!row || !depth) return true;
  // The first row's length often settles it.
  const u64 first_layer = nb::len(row) * (kNodeWork + 1);
  if (!first_layer || first_layer > work || depth == 1) return first_layer <= work;
  LiveSearch search(rows, nb::none(), depth, false);  // asking for `direct` would take longer
  PyObject* const start = source.ptr();
  search.stop_at_all_nodes(false);
  search.start({&start, 1});
  return search.advance(work, Visitor());
}

nb::object rows_as_tuples(nb::handle description, const nb::tuple& nodes) {
  const Rows rows(description, internals::enabled());
  nb::list result;
  GilSharing gil;
  for (u64 work = 0; nb::handle node : nodes) {
    append(result, rows.neighbors(node.ptr(), hash_of(node.ptr())));
    gil.share_at(work += 2 * kNodeWork);
  }
  return own(PyList_AsTuple(result.ptr()));
}

}  // namespace blest

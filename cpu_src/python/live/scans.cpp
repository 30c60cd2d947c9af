#include "python/live/scans.hpp"

#include <unordered_set>

#include "python/live/jobs.hpp"

namespace blest {
namespace {

// In a smaller graph, looking at a layer's rows before reading them costs more than it can save.
constexpr Py_ssize_t kLookAheadFromNodes = 200;

bool has_row(nb::handle rows, nb::handle node) {
  if (!PyDict_CheckExact(rows.ptr()) || node.is_none()) return false;
  try {
    return find_value(rows, node.ptr()).is_valid();
  } catch (const nb::python_error& error) {
    if (error.matches(PyExc_TypeError)) return false;  // it is unhashable
    throw;
  }
}

// Whether the next layer may fit in this work, if most of its edges lead to new nodes.
bool next_layer_fits(const LiveSearch& search, nb::handle rows, u64 work) {
  u64 expected = search.work();
  for (u32 rank = search.scanned(); rank < search.seen().size() && expected <= work; ++rank)
    if (const nb::object row = find_value(rows, search.node(rank));
        row && PyDict_CheckExact(row.ptr()))
      expected += kNodeWork * PyDict_GET_SIZE(row.ptr());
  return expected <= work;
}

}  // namespace

nb::object small_search(nb::handle rows, nb::handle source, nb::handle cutoff, u64 work) {
  u32 depth = kMaxVertices;
  if (!cutoff.is_none() && !(PyLong_CheckExact(cutoff.ptr()) && nb::try_cast(cutoff, depth)))
    return nb::none();
  if (!has_row(rows, source)) return nb::none();
  static const nb::handle type = nb::type<LiveTraversal>();
  nb::object result = nb::inst_alloc(type);
  auto* search = new (nb::inst_ptr<void>(result))
      LiveTraversal(rows, nb::make_tuple(source), depth, false, true);
  nb::inst_mark_ready(result);
  // Without a cutoff, looking ahead cost the small searches more than it saved the large ones.
  const bool looks_ahead = !cutoff.is_none() && PyDict_GET_SIZE(rows.ptr()) >= kLookAheadFromNodes;
  while (!search->done())
    if ((looks_ahead && search->scanned() && !next_layer_fits(*search, rows, work)) ||
        !search->advance(work, OneLayer()))
      return nb::none();
  return result;
}

nb::object small_path(nb::handle successors, nb::handle predecessors, nb::handle source,
                      nb::handle target, u64 work) {
  if (!has_row(successors, source) || !has_row(predecessors, target) || source.is(target))
    return nb::none();
  LivePath search(successors, predecessors, source, target);
  if (!search.run(work)) return nb::none();
  nb::object path = search.path();
  return path.is_none() ? nb::list() : path;
}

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

nb::list paths_by_parents(const nb::dict& parents, nb::handle source, nb::handle target) {
  struct Step {
    nb::object node, parents;
    size_t tried;
  };
  std::vector<Step> path;
  std::unordered_set<PyObject*> on_path;  // a node is known by its list of parents
  const nb::object last = find_value(parents, source.ptr());
  nb::list result;
  const auto enter = [&](nb::handle node) {
    nb::object row = find_value(parents, node.ptr());
    if (!row || !PyList_CheckExact(row.ptr())) throw std::invalid_argument("a node has no list");
    if (row.is(last)) {
      nb::list found;
      append(found, node);
      for (size_t i = path.size(); i--;) append(found, path[i].node);
      append(result, found);
    } else if (on_path.insert(row.ptr()).second) {
      path.push_back({nb::borrow(node), std::move(row), 0});
    }
  };
  GilSharing gil;
  enter(target);
  for (u64 work = 0; !path.empty(); gil.share_at(work += kNodeWork)) {
    if (Step& step = path.back(); step.tried < nb::len(step.parents)) {
      enter(nb::borrow(item(step.parents, step.tried++)));
    } else {
      on_path.erase(step.parents.ptr());
      path.pop_back();
    }
  }
  return result;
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

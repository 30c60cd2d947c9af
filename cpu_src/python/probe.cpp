// Tells a search of a few dozen edges from a larger one, on NetworkX's own dicts, in less time than
// NetworkX needs for it.
#include <vector>

#include "python/common.hpp"

namespace blest {
namespace {

struct End {
  End(const nb::dict& rows, nb::handle start) : adjacency(rows), fringe{nb::borrow(start)} {
    add_to_set(seen, start);
  }

  bool has_seen(nb::handle node) const {
    return check(guarded([&] { return PySet_Contains(seen.ptr(), node.ptr()); }));
  }

  // A node's row. A missing node has an empty one: NetworkX will raise at once.
  nb::object row(nb::handle node) const {
    PyObject* found = guarded([&] { return PyDict_GetItemWithError(adjacency.ptr(), node.ptr()); });
    if (!found && PyErr_Occurred()) throw nb::python_error();
    return found && PyDict_Check(found) ? nb::borrow(found) : nb::dict();
  }

  const nb::dict& adjacency;
  nb::set seen;
  std::vector<nb::object> fringe;
};

// Moves an end on by a level, and takes the work from `budget`. Tells whether it met `other`.
bool expand(End& end, const End* other, i64& budget) {
  for (const nb::object& node : std::exchange(end.fringe, {})) {
    const nb::object row = end.row(node);
    budget -= 1;
    PyObject* borrowed;
    for (Py_ssize_t at = 0; budget >= 0 && PyDict_Next(row.ptr(), &at, &borrowed, nullptr);
         --budget) {
      nb::object key = nb::borrow(borrowed);
      if (other && other->has_seen(key)) return true;
      const size_t before = end.seen.size();
      add_to_set(end.seen, key);
      if (end.seen.size() > before) end.fringe.push_back(std::move(key));
    }
    if (budget < 0) break;
  }
  return false;
}

bool search_is_small(const nb::dict& adjacency, nb::handle source, u64 depth, i64 budget) {
  End end(adjacency, source);
  for (; depth && !end.fringe.empty(); --depth) {
    // The rows' sizes alone settle the last level, and any that is too large.
    i64 level = 0;
    for (const nb::object& node : end.fringe) level += 1 + PyDict_GET_SIZE(end.row(node).ptr());
    if (level > budget || depth == 1) return level <= budget;
    expand(end, nullptr, budget);
  }
  return true;
}

bool meeting_is_small(const nb::dict& successors, const nb::dict& predecessors, nb::handle source,
                      nb::handle target, i64 budget) {
  End ends[] = {{successors, source}, {predecessors, target}};
  if (ends[0].has_seen(target)) return true;
  while (budget >= 0 && !ends[0].fringe.empty() && !ends[1].fringe.empty()) {
    const bool side = ends[0].fringe.size() > ends[1].fringe.size();
    if (expand(ends[side], &ends[!side], budget)) return true;
  }
  return budget >= 0;
}

}  // namespace

void bind_probe(nb::module_& module) {
  module.def("search_is_small", &search_is_small);
  module.def("meeting_is_small", &meeting_is_small);
}

}  // namespace blest

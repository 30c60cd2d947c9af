// Binds the weighted searches and their columns. nx_blest/_native.pyi describes them.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>

#include "python/weights/astar.hpp"
#include "python/weights/column_reader.hpp"
#include "python/weights/searches.hpp"

namespace blest {
namespace {

using namespace nb::literals;

template <class Search>
nb::class_<Search> bind_tree(nb::module_& module, const std::string& name) {
  return nb::class_<Search>(module, name.c_str())
      .def("run", &Search::run)
      .def_prop_ro("work", &Search::work)
      .def("is_plain_tree", &Search::is_plain_tree)
      .def("has_renamed", &Search::has_renamed)
      .def("source_has_parents", &Search::source_has_parents)
      .def("is_order_free", &Search::is_order_free)
      .def("lengths", &Search::lengths)
      .def("members", &Search::members)
      .def("paths", &Search::paths, nb::kw_only(), "inward"_a)
      .def("all_parents", &Search::all_parents)
      .def("distance_to", &Search::distance_to)
      .def("path", &Search::path)
      .def("paths_to", &Search::paths_to, nb::arg().none());
}

template <class Space>
void bind_searches(nb::module_& module, const std::string& prefix) {
  bind_tree<DijkstraSearch<Space>>(module, prefix + "Dijkstra")
      .def(nb::init<nb::handle, nb::handle, nb::handle, nb::handle, bool, bool>(), "edges"_a,
           "sources"_a, nb::kw_only(), "target"_a.none(), "cutoff"_a.none(), "all_parents"_a,
           "paths_as_reached"_a);
  bind_tree<BellmanFordSearch<Space>>(module, prefix + "BellmanFord")
      .def(nb::init<nb::handle, nb::handle, size_t, bool>(), "edges"_a, "source"_a, nb::kw_only(),
           "nodes"_a, "heuristic"_a)
      .def("on_negative_cycle", &BellmanFordSearch<Space>::on_negative_cycle);
  nb::class_<TwoEndedSearch<Space>>(module, (prefix + "TwoEnded").c_str())
      .def(nb::init<nb::handle, nb::handle, nb::handle, nb::handle>(), "forward"_a, "backward"_a,
           "source"_a, "target"_a)
      .def("run", &TwoEndedSearch<Space>::run)
      .def_prop_ro("work", &TwoEndedSearch<Space>::work)
      .def("route", &TwoEndedSearch<Space>::route, nb::kw_only(), "as_when_met"_a);
}

}  // namespace

void bind_weights(nb::module_& module) {
  nb::exception<Contradiction>(module, "ContradictionError", PyExc_ValueError);
  bind_searches<LiveSpace>(module, "Live");
  bind_searches<SnapshotSpace>(module, "Array");
  nb::class_<LiveAStar>(module, "LiveAStar")
      .def(nb::init<nb::handle, nb::handle, nb::handle, nb::handle, nb::handle>(), "edges"_a,
           "source"_a, "target"_a, nb::kw_only(), "heuristic"_a.none(), "cutoff"_a.none())
      .def("run", &LiveAStar::run)
      .def_prop_ro("work", &LiveAStar::work)
      .def("path", &LiveAStar::path);

  nb::class_<WeightedScratch>(module, "WeightedScratch").def(nb::init<>());
  nb::class_<AttributeColumn>(module, "Column")
      .def_static("read", &read_column, "edges"_a, "nodes"_a, "graph"_a, nb::kw_only(),
                  "backward"_a)
      .def_static("of_ones", &column_of_ones, "graph"_a, nb::kw_only(), "backward"_a)
      .def_ro("least", &Column::least)
      .def_ro("most", &Column::most)
      .def_ro("hides_edges", &Column::hides_edges)
      .def_ro("has_infinity", &Column::has_infinity)
      .def_prop_ro("is_mixed", &Column::is_mixed)
      .def_prop_ro("nbytes",
                   [](const AttributeColumn& c) { return c.values.bytes() + c.kinds.bytes(); })
      .def("number", [](const AttributeColumn& c, double value) {
        return number_object({value, c.kind}, false, c.numpy_int);
      });
  module.def("is_plain_number", [](nb::handle value) { return AnyNumber::of(value).is_plain(); });
}

}  // namespace blest

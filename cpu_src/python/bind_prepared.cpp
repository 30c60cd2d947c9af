// Binds the weights of a prepared graph. nx_blest/_native.pyi describes them.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/unique_ptr.h>

#include "graph/edge_table.hpp"
#include "python/arrays.hpp"
#include "python/weights/column_reader.hpp"
#include "weights/path_lengths.hpp"

namespace blest {

void bind_prepared(nb::module_& module) {
  using namespace nb::literals;
  module.def("places_in_tails", [](const Graph& graph) {
    return view_of(unlocked_if(graph.out().edges(), [&] { return places_in_tails(graph); }));
  });
  module.def(
      "column_of_table",
      [](std::shared_ptr<Graph> graph, Array<const double> values, Array<const NumberKind> kinds,
         Array<const u32> rows, Array<const u32> counts) {
        return column_of_table(graph, {Input(values), Input(kinds), Input(rows), Input(counts)});
      },
      "graph"_a, nb::kw_only(), "values"_a, "kinds"_a, "rows"_a, "counts"_a);
  module.def("backward_column", [](const AttributeColumn& forward, Array<const u32> places) {
    return backward_column(forward, Input(places));
  });
  module.def(
      "path_lengths",
      [](const AttributeColumn& column, Array<const u32> sources, double cutoff,
         Array<double> out) {
        if (out.size() != column.graph->n()) throw std::invalid_argument("one place for each node");
        if (column.least < 0) throw std::invalid_argument("a weight is negative");
        unlocked_if(out.size() + column.values.size(),
                    [&] { path_lengths(column, Input(sources), cutoff, out.data()); });
      },
      "column"_a, "sources"_a, nb::kw_only(), "cutoff"_a, "out"_a.noconvert());
}

}  // namespace blest

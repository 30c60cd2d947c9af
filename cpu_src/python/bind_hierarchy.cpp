// Binds the hierarchy for many-source searches. nx_blest/_native.pyi describes it.
#include <nanobind/stl/optional.h>

#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "search/hierarchy.hpp"

namespace blest {
namespace {

using namespace nb::literals;

nb::dict sweep_columns(const Hierarchy& hierarchy, nb::handle progress) {
  Totals totals = unlocked([&] { return hierarchy.sweep(); }, progress);
  nb::dict columns;
  columns["reach"] = view_of(std::move(totals.reach));
  columns["distance_sum"] = view_of(std::move(totals.distance_sum));
  columns["farthest"] = view_of(std::move(totals.farthest));
  return columns;
}

}  // namespace

void bind_hierarchy(nb::module_& module) {
  nb::class_<Hierarchy>(module, "Hierarchy")
      .def_static(
          "build",
          [](const Graph& graph, Array<const u32> sources, double share, int threads, u64 memory) {
            return unlocked(
                [&] { return Hierarchy::build(graph, Input(sources), share, threads, memory); });
          },
          "graph"_a, "sources"_a, nb::kw_only(), "share"_a, "threads"_a, "memory"_a)
      .def("sweep", &sweep_columns, nb::arg().none());
}

}  // namespace blest

// Binds the hierarchy for many-source searches. nx_blest/_native.pyi describes it.
#include <nanobind/stl/optional.h>

#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "search/hierarchy.hpp"

namespace blest {
namespace {

nb::object sweep_arrays(const Hierarchy& hierarchy, nb::handle progress) {
  const size_t count = hierarchy.sources();
  Buffer<i64> reach(count), distance_sum(count), farthest(count);
  const Totals totals{reach.data(), distance_sum.data(), nullptr, farthest.data()};
  unlocked([&] { hierarchy.sweep(totals); }, progress);
  return nb::make_tuple(view_of(std::move(reach)), view_of(std::move(distance_sum)),
                        view_of(std::move(farthest)));
}

}  // namespace

void bind_hierarchy(nb::module_& module) {
  nb::class_<Hierarchy>(module, "Hierarchy")
      .def_static(
          "build",
          [](const Graph& graph, Array<const u32> sources, double share, int threads, u64 memory) {
            return unlocked(
                [&] { return Hierarchy::build(graph, Input(sources), share, threads, memory); });
          })
      .def("sweep", &sweep_arrays, nb::arg().none());
}

}  // namespace blest

// Binds searches and their results. nx_blest/_native.pyi describes them.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "python/arrays.hpp"
#include "python/device_answer.hpp"
#include "python/gil.hpp"
#include "python/snapshot_search.hpp"
#include "python/snapshot_walks.hpp"

namespace blest {

void bind_search(nb::module_& module) {
  nb::class_<SnapshotSearch>(module, "SnapshotSearch")
      .def("__init__",
           [](SnapshotSearch* self, std::shared_ptr<CpuBvss> bvss, const std::vector<u32>& sources,
              u32 depth,
              int threads) { new (self) SnapshotSearch(std::move(bvss), sources, depth, threads); })
      .def_prop_ro("sources", &Search::sources)
      .def_prop_ro("depth", &Search::depth)
      .def_prop_ro("done", &Search::done)
      .def_prop_ro("layers", [](const SnapshotSearch& s) { return s.layers().size(); })
      .def_prop_ro("reached", &Search::reached)
      .def_prop_ro("work", &Search::work)
      .def_prop_ro("next_work", &Search::next_work)
      .def_prop_ro("bottom_up_levels", &Search::bottom_up_levels)
      .def("layer_sizes",
           [](const SnapshotSearch& s) {
             std::vector<u32> sizes;
             for (const Layer& layer : s.layers()) sizes.push_back(layer.vertices);
             return sizes;
           })
      .def("run_end", &SnapshotSearch::run_end)
      .def("advance", &SnapshotSearch::advance_by)
      .def(
          "write_levels",
          [](SnapshotSearch& s, Array<i32> out) {
            unlocked_if(out.size() / 4, [&] { s.write_levels({out.data(), out.size()}); });
          },
          nb::arg().noconvert())
      .def("keep_order", &SnapshotSearch::keep_order)
      .def("orderless_members", &SnapshotSearch::orderless_members)
      .def("put_in_order", &SnapshotSearch::put_in_order)
      .def("fill_lists", &SnapshotSearch::of_layers<layer_lists, false, nb::list>)
      .def("members", &SnapshotSearch::of_layers<layer_set, false>)
      .def("edges", &SnapshotSearch::of_layers<tree_edges, true, bool>)
      .def("families", &SnapshotSearch::of_layers<families, true>)
      .def("lengths", &SnapshotSearch::of_all<level_dict, false>)
      .def("tree", &SnapshotSearch::of_all<tree_dicts, true>)
      .def("paths", &SnapshotSearch::of_all<path_dict, true, bool>)
      .def("all_parents", &SnapshotSearch::all_parents);
  bind_device_answer(module);
  module.def("by_vertex", &by_vertex);
  nb::class_<LabelHashes>(module, "LabelHashes")
      .def(nb::init<const nb::tuple&, const Graph&, bool>());
  module.def("fingerprint", [](const nb::list& list) { return fingerprint(list); });

  nb::class_<PathFinder>(module, "PathFinder")
      .def(nb::init<std::shared_ptr<Graph>>())
      .def("path", &PathFinder::path);

  nb::class_<Components>(module, "Components")
      .def(nb::init<std::shared_ptr<Graph>>())
      .def("count", [](Components& c) { return next_components(c, UINT64_MAX).size() - 1; })
      .def("first_size", [](Components& c) { return next_components(c, 1).back(); })
      .def("sets", &next_component_sets);
}

}  // namespace blest

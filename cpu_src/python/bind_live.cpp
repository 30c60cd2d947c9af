// Binds the live search. nx_blest/_native.pyi describes it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "python/live/induced.hpp"
#include "python/live/jobs.hpp"
#include "python/live/scans.hpp"
#include "python/live/walks.hpp"
#include "python/results/builders.hpp"
#include "python/slots.hpp"

namespace blest {
namespace {

template <auto kBuild, class... Options>
nb::object result_of(const LiveTraversal& search, Options... options) {
  ResultLabels labels = search.labels();
  return kBuild(labels, search.layers(), options...);
}

template <auto kBuild, class... Options>
nb::object tree_of(const LiveTraversal& search, Options... options) {
  ResultLabels labels = search.labels();
  const Layers layers = search.layers();
  return kBuild(labels, layers.size() ? layers.count(0) : 0, layers.reached(), options...);
}

template <class T>
nb::class_<T> bind_iterator(nb::module_& module, const char* name) {
  return nb::class_<T>(module, name, nb::type_slots(iterator_slots<T>));
}

template <class Job>
nb::class_<Job> bind_lazy(nb::module_& module, const char* name) {
  return bind_iterator<Job>(module, name)
      .def("run", &Job::run)
      .def_prop_ro("work", [](const Job& job) { return job.work(); })
      .def_rw("limit", &Job::limit)
      .def_ro("given", &Job::given)
      .def_ro("exhausted", &Job::exhausted);
}

}  // namespace

void bind_live(nb::module_& module) {
  nb::exception<WeightFound>(module, "WeightFoundError", PyExc_NotImplementedError);
  module.attr("NODE_WORK") = kNodeWork;

  bind_lazy<LiveTraversal>(module, "LiveTraversal")
      .def(nb::init<nb::handle, const nb::tuple&, u32>())
      .def("keep_all_parents", &LiveTraversal::keep_all_parents)
      .def("refuse_attribute", &LiveTraversal::refuse_attribute)
      .def("give",
           [](LiveTraversal& s, int items) { s.give(static_cast<LiveTraversal::Items>(items)); })
      .def_prop_ro("changed_layer", &LiveTraversal::changed_layer)
      .def("lengths", &result_of<level_dict>)
      .def("tree", &tree_of<tree_dicts>)
      .def("paths", &tree_of<path_dict, bool>, nb::kw_only(), nb::arg("inward"))
      .def("members", &LiveTraversal::members, nb::arg(), nb::arg() = nb::none())
      .def("layer_sizes", &LiveTraversal::layer_sizes)
      .def("parents_of", &LiveTraversal::parents_of)
      .def("run_to", &LiveTraversal::run_to, nb::arg().none(), nb::arg())
      .def("path_to", &LiveTraversal::path_to)
      .def("paths_to", &LiveTraversal::paths_to, nb::arg().none())
      .def("all_parents", [](const LiveTraversal& search) {
        ResultLabels labels = search.labels();
        return parent_dict(labels, search.all_parents());
      });

  bind_lazy<LiveComponents>(module, "LiveComponents")
      .def(nb::init<nb::handle, nb::handle, nb::handle, size_t, bool, bool>(), nb::arg(),
           nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def("stop_at_odd_cycle", &LiveComponents::stop_at_odd_cycle)
      .def_prop_ro("found_odd_cycle", &LiveComponents::found_odd_cycle)
      .def("count", &LiveComponents::found)
      .def("first_size", &LiveComponents::first_size);

  nb::class_<LivePath>(module, "LivePath", nb::type_slots(container_slots<LivePath>))
      .def(nb::init<nb::handle, nb::handle, nb::handle, nb::handle>())
      .def("run", &LivePath::run)
      .def_prop_ro("work", &LivePath::work)
      .def("path", &LivePath::path);

  using Strong = LiveStrongComponents;
  bind_iterator<Strong>(module, "LiveStrongComponents")
      .def(nb::init<nb::handle, nb::handle, size_t, bool>())
      .def("run", &Strong::run)
      .def_prop_ro("work", &Strong::work)
      .def_rw("ends_early", &Strong::ends_early)
      .def("count", &Strong::found)
      .def("first_size", &Strong::first_size);
  bind_iterator<LiveGenerations>(module, "LiveGenerations")
      .def(nb::init<nb::handle, nb::handle, nb::handle>())
      .def_prop_ro("waiting", &LiveGenerations::waiting);
  bind_iterator<LiveLabeledEdges>(module, "LiveLabeledEdges")
      .def(nb::init<nb::handle, const nb::tuple&, u32, bool, const nb::tuple&>());
  bind_iterator<AllPaths>(module, "AllPaths");

  module.def("path_by_turns", &path_by_turns, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg(), nb::arg());
  module.def("search_ends_within", &search_ends_within, nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg());
  module.def("rows_as_tuples", &rows_as_tuples);
  module.def("any_edge_has", &any_edge_has);
  module.def("copy_induced", &copy_induced);
}

}  // namespace blest

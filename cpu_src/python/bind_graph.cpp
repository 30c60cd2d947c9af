// Binds graphs, their orderings and their BVSS. nx_blest/_native.pyi describes them.
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>

#include "ordering/ordering.hpp"
#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "search/cpu_bvss.hpp"
#include "search/harmonic.hpp"
#include "search/many.hpp"
#include "search/reduction.hpp"

namespace blest {
namespace {

// Moves the arrays out of a Python-held adjacency, so that a large graph is not held twice.
Adjacency taken(Adjacency& adjacency) {
  if (!adjacency.offsets) throw std::invalid_argument("this adjacency is already part of a graph");
  return std::move(adjacency);
}

template <auto kMember>
auto bvss_array(const CpuBvss& bvss) {
  return view_of(bvss.slices().*kMember, nb::find(bvss));
}

nb::object sweep_arrays(const Graph& graph, bool reverse, Array<const u32> sources,
                        Array<const double> bases, int threads, u64 memory, nb::handle progress) {
  const size_t count = sources.size();
  Buffer<i64> reach(count), distance_sum(count), farthest(count);
  Buffer<double> harmonic_sum(count);
  const Totals totals{reach.data(), distance_sum.data(), harmonic_sum.data(), farthest.data()};
  unlocked([&] { sweep(graph, reverse, Input(sources), Input(bases), totals, threads, memory); },
           progress);
  return nb::make_tuple(view_of(std::move(reach)), view_of(std::move(distance_sum)),
                        view_of(std::move(harmonic_sum)), view_of(std::move(farthest)));
}

void bind_harmonic(nb::module_& module) {
  module.def("add_reciprocals", [](const Graph& g, Array<const u32> sources, double total) {
    return unlocked_if(sources.size() * g.out().edges(),
                       [&] { return add_reciprocals(g, Input(sources), total); });
  });
  module.def("reciprocal_sums", [](const Graph& g, Array<const u32> origins,
                                   Array<const u32> targets, nb::handle progress) {
    return view_of(
        unlocked([&] { return reciprocal_sums(g, Input(origins), Input(targets)); }, progress));
  });
}

void bind_adjacency(nb::module_& module) {
  nb::class_<Adjacency>(module, "Adjacency")
      .def("__init__", [](Adjacency* self, Array<const u64> offsets, Array<const u32> targets) {
        new (self)
            Adjacency(unlocked([&] { return Adjacency::checked(Input(offsets), Input(targets)); }));
      });

  nb::class_<Graph>(module, "Graph")
      .def(
          "__init__",
          [](Graph* self, Adjacency& successors, Adjacency* predecessors, int threads) {
            Adjacency out = taken(successors),
                      in = predecessors ? taken(*predecessors) : Adjacency();
            const Unlocked released;
            if (predecessors)
              new (self) Graph(std::move(out), std::move(in), threads);
            else
              new (self) Graph(std::move(out), threads);
          },
          nb::arg(), nb::arg().none(), nb::arg())
      .def_prop_ro("n", &Graph::n)
      .def_prop_ro("edges", [](const Graph& g) { return g.out().edges(); })
      .def_prop_ro("symmetric", &Graph::symmetric)
      .def_prop_ro("nbytes", &Graph::bytes)
      .def_prop_ro("permutation",
                   [](const Graph& g) { return view_of(g.permutation(), nb::find(g)); })
      .def_prop_ro("vertex_of", [](const Graph& g) { return view_of(g.vertex_of(), nb::find(g)); })
      .def("vertex",
           [](const Graph& g, u64 node) {
             g.check_vertex(node);
             return g.vertex_of()[node];
           })
      .def("offsets", [](const Graph& g,
                         bool reverse) { return view_of(g.out(reverse).offsets, nb::find(g)); })
      .def("targets", [](const Graph& g,
                         bool reverse) { return view_of(g.out(reverse).targets, nb::find(g)); })
      .def("sweep", &sweep_arrays)
      .def("has_dead_end", &has_dead_end)
      .def("degree_histogram",
           [](const Graph& g) { return unlocked([&] { return degree_histogram(g); }); })
      .def("estimate_quality",
           [](const Graph& g, Array<const u32> permutation, size_t samples) {
             return unlocked([&] { return estimate_quality(g, Input(permutation), samples); });
           })
      .def("permuted",
           [](const Graph& g, Array<const u32> permutation, int threads) {
             return unlocked([&] { return g.permuted(Input(permutation), threads); });
           })
      .def("undirected", [](const Graph& g) { return unlocked([&] { return g.undirected(); }); });
}

void bind_bvss(nb::module_& module) {
  nb::class_<CpuBvss>(module, "Bvss")
      .def("__init__",
           [](CpuBvss* self, std::shared_ptr<Graph> graph, bool reverse, int threads) {
             unlocked([&] { new (self) CpuBvss(graph, reverse, threads); });
           })
      .def_prop_ro("n", [](const CpuBvss& l) { return l.graph->n(); })
      .def_prop_ro("edges", [](const CpuBvss& l) { return l.out().edges(); })
      .def_prop_ro("slices", [](const CpuBvss& l) { return l.slices().slices; })
      .def_prop_ro("symmetric", [](const CpuBvss& l) { return l.graph->symmetric(); })
      .def_prop_ro("nbytes", [](const CpuBvss& l) { return l.slices().bytes(); })
      .def("make_slices", [](const CpuBvss& l) { unlocked([&] { l.slices(); }); })
      .def_prop_ro("has_slices", &CpuBvss::has_slices)
      .def_prop_ro("has_edge_indices", &CpuBvss::has_edge_indices)
      .def_prop_ro("has_short_rows", &CpuBvss::has_short_rows)
      .def_prop_ro("total_bytes", &CpuBvss::total_bytes)
      .def_prop_ro("real_ptrs", &bvss_array<&Bvss::real_ptrs>)
      .def_prop_ro("virtual_to_real", &bvss_array<&Bvss::virtual_to_real>)
      .def_prop_ro("lane_ptrs", &bvss_array<&Bvss::lane_ptrs>)
      .def_prop_ro("row_ids", &bvss_array<&Bvss::row_ids>)
      .def_prop_ro("masks",
                   [](const CpuBvss& l) {
                     return View<u32>(l.slices().masks.data(),
                                      {l.slices().masks.size() / kSlicesPerLane}, nb::find(l));
                   })
      .def_prop_ro("in_offsets",
                   [](const CpuBvss& l) { return view_of(l.in().offsets, nb::find(l)); })
      .def_prop_ro("in_neighbors",
                   [](const CpuBvss& l) { return view_of(l.in().targets, nb::find(l)); })
      .def_prop_ro("permutation",
                   [](const CpuBvss& l) { return view_of(l.graph->permutation(), nb::find(l)); })
      .def_prop_ro("vertex_of",
                   [](const CpuBvss& l) { return view_of(l.graph->vertex_of(), nb::find(l)); })
      .def(
          "update_divergence",
          [](const CpuBvss& l) { return unlocked([&] { return l.slices().update_divergence(); }); })
      .def(
          "sweep",
          [](const CpuBvss& l, Array<const u32> sources, Array<const double> bases, int threads,
             u64 memory, nb::handle progress) {
            return sweep_arrays(*l.graph, l.reverse, sources, bases, threads, memory, progress);
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

void bind_orderings(nb::module_& module) {
  module.def("degree_order",
             [](const Graph& g) { return view_of(unlocked([&] { return degree_order(g); })); });
  module.def("bfs_order",
             [](const Graph& g) { return view_of(unlocked([&] { return bfs_order(g); })); });
  module.def("rcm_order",
             [](const Graph& g) { return view_of(unlocked([&] { return rcm_order(g); })); });
  module.def(
      "gorder",
      [](const Graph& g, nb::handle progress) {
        return view_of(unlocked([&] { return gorder(g); }, progress));
      },
      nb::arg(), nb::arg().none());
  module.def(
      "jaccard_order",
      [](const Graph& g, Array<const u32> start, u64 window, int threads, nb::handle progress) {
        return view_of(
            unlocked([&] { return jaccard_order(g, Input(start), window, threads); }, progress));
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("group_sources", [](const Graph& g, Array<const u32> sources, u32 group) {
    return view_of(unlocked([&] { return group_sources(g, Input(sources), group); }));
  });
}

}  // namespace

void bind_graph(nb::module_& module) {
  bind_adjacency(module);
  bind_bvss(module);
  bind_harmonic(module);
  bind_orderings(module);
  module.def("implying_edges", [](const Graph& g) {
    auto found = unlocked_if(g.out().edges(), [&] { return implying_edges(g); });
    return found ? nb::cast(view_of(std::move(*found))) : nb::none();
  });
}

}  // namespace blest

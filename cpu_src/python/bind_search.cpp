// Binds searches and their results. nx_blest/_native.pyi describes them.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <numeric>

#include "python/results.hpp"
#include "search/walks.hpp"

namespace blest {
namespace {

// An arrangement that extends itself to the layers that a result needs.
class Results {
 public:
  Results(const Search& search, Order order) : search_(search), layers_(search, order) {}

  void arrange(size_t last) {
    if (last > search_.layers().size()) throw std::invalid_argument("no such layer");
    u64 work = 0;
    for (size_t level = layers_.layers(); level < last && work < kUnlockFromWork; ++level)
      work += search_.layers()[level].vertices + (level ? search_.layers()[level - 1].edges : 0);
    unlocked_if(work, [&] { layers_.extend(last); });
  }

  template <auto kBuild, bool kNeedsParents>
  nb::object of_layers(const nb::tuple& labels, const nb::tuple& sources, size_t first,
                       size_t last) {
    Names names = names_up_to(last, labels, sources, kNeedsParents);
    return kBuild(names, layers_, std::min(first, last), last);
  }

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_all(const nb::tuple& labels, const nb::tuple& sources, Options... options) {
    Names names = names_up_to(search_.layers().size(), labels, sources, kNeedsParents);
    return kBuild(names, layers_, options...);
  }

  // With `vertex`, its parents alone and its level, or None if it was not reached.
  nb::object all_parents(const nb::tuple& labels, const nb::tuple& sources, i64 vertex) {
    Names names = names_up_to(search_.layers().size(), labels, sources, false);
    const Adjacency parents = unlocked_if(search_.work(), [&] { return layers_.all_parents(); });
    if (vertex < 0) return parent_dict(names, parents);
    for (size_t level = 0; level < layers_.layers(); ++level)
      for (u32 rank = layers_.start(level); rank < layers_.start(level + 1); ++rank)
        if (names.trail().order[rank] == vertex)
          return nb::make_tuple(parent_list(names, parents[rank]), level);
    return nb::none();
  }

 private:
  Names names_up_to(size_t last, const nb::tuple& labels, const nb::tuple& sources, bool parents) {
    if (sources.size() != search_.sources().size() || (parents && !layers_.trail().parents))
      throw std::invalid_argument("not the sources or the order of this search");
    arrange(last);
    return Names(layers_.trail(), labels, sources);
  }

  const Search& search_;
  Arrangement layers_;
};

nb::object set_of_layers(Names& names, const Arrangement& layers, size_t first, size_t last) {
  return node_set(names, layers.start(first), layers.start(last));
}

// The end of a run of layers from `first`: one, and more while they hold at most `vertices`.
size_t run_end(const Search& search, size_t first, u64 vertices) {
  size_t last = first;
  for (u64 total = 0; last < search.layers().size(); ++last)
    if ((total += search.layers()[last].vertices) > vertices && last > first) break;
  return last;
}

class PathFinder {
 public:
  explicit PathFinder(std::shared_ptr<Graph> graph) : graph_(std::move(graph)) {}

  nb::object path(const nb::tuple& labels, const nb::tuple& ends, u32 source, u32 target) {
    Meeting meeting(*graph_, space_, source, target);
    if (!meeting.run(kUnlockFromWork / 4)) unlocked([&] { meeting.run(UINT64_MAX); });
    nb::object halves[2];
    for (int end : {0, 1}) {
      const auto order = meeting.half(end);
      if (!order) return nb::none();
      std::vector<u32> parents(order->size());
      std::iota(parents.begin() + 1, parents.end(), 0u);
      const Trail trail{graph_.get(), end ? Direction::backward : Direction::forward, order->data(),
                        parents.data()};
      // The meeting vertex bears the name under which it was found.
      halves[end] = Names(trail, labels, nb::make_tuple(ends[end]))
                        .list(0, static_cast<u32>(order->size()) - (end != meeting.finder()));
    }
    check(PyList_Reverse(halves[1].ptr()));
    return halves[0] + halves[1];
  }

 private:
  std::shared_ptr<Graph> graph_;
  Spare<Meeting::Space> space_;
};

std::vector<u32> next_components(Components& components, u64 vertices) {
  return unlocked_if(components.trail().graph->out().edges(),
                     [&] { return components.advance(vertices); });
}

}  // namespace

void bind_search(nb::module_& module) {
  nb::class_<Search>(module, "Search")
      .def("__init__",
           [](Search* self, std::shared_ptr<Layout> layout, const std::vector<u32>& sources,
              u32 depth,
              int threads) { new (self) Search(std::move(layout), sources, depth, threads); })
      .def_prop_ro("sources", &Search::sources)
      .def_prop_ro("depth", &Search::depth)
      .def_prop_ro("done", &Search::done)
      .def_prop_ro("layers", [](const Search& s) { return s.layers().size(); })
      .def_prop_ro("reached", &Search::reached)
      .def_prop_ro("work", &Search::work)
      .def_prop_ro("next_work", &Search::next_work)
      .def_prop_ro("bottom_up_levels", &Search::bottom_up_levels)
      .def("layer_sizes",
           [](const Search& s) {
             std::vector<u32> sizes;
             for (const Layer& layer : s.layers()) sizes.push_back(layer.vertices);
             return sizes;
           })
      .def("run_end", &run_end)
      .def("advance",
           [](Search& s, u64 budget) {
             // A search that ends within a small budget never lets go of the GIL.
             const u64 before = s.work();
             if (s.next_work() < kUnlockFromWork) s.advance(std::min(budget, kUnlockFromWork));
             const u64 spent = s.work() - before;
             if (!s.done() && (!spent || spent + s.next_work() < budget))
               unlocked([&] { s.advance(budget - spent); });
           })
      .def("adopt",
           [](Search& s, Array<const i32> levels) { unlocked([&] { s.adopt(span_of(levels)); }); })
      .def(
          "write_levels",
          [](Search& s, Array<i32> out) {
            unlocked_if(out.size() / 4, [&] { s.write_levels(span_of(out)); });
          },
          nb::arg().noconvert());

  nb::class_<Results>(module, "Results")
      .def(
          "__init__",
          [](Results* self, const Search& search, bool exact, bool parents) {
            new (self) Results(search, parents ? Order::tree
                                       : exact ? Order::discovery
                                               : Order::nodes);
          },
          nb::keep_alive<1, 2>())
      .def("arrange", &Results::arrange)
      .def("lists", &Results::of_layers<layer_lists, false>)
      .def("members", &Results::of_layers<set_of_layers, false>)
      .def("edges", &Results::of_layers<tree_edges, true>)
      .def("families", &Results::of_layers<families, true>)
      .def("lengths", &Results::of_all<level_dict, false>)
      .def("tree", &Results::of_all<tree_dicts, true>)
      .def("paths", &Results::of_all<path_dict, true, bool>)
      .def("all_parents", &Results::all_parents);
  module.def("fingerprint", [](const nb::list& list) { return fingerprint(list); });

  nb::class_<PathFinder>(module, "PathFinder")
      .def(nb::init<std::shared_ptr<Graph>>())
      .def("path", &PathFinder::path);

  nb::class_<Components>(module, "Components")
      .def(nb::init<std::shared_ptr<Graph>>())
      .def("count", [](Components& c) { return next_components(c, UINT64_MAX).size() - 1; })
      .def("first_size", [](Components& c) { return next_components(c, 1).back(); })
      .def("sets", [](Components& c, const nb::tuple& labels, u64 vertices) {
        const std::vector<u32> starts = next_components(c, vertices);
        Names names(c.trail(), labels, nb::tuple());
        nb::list sets;
        for (size_t i = 0; i + 1 < starts.size(); ++i)
          sets.append(node_set(names, starts[i], starts[i + 1], true));
        return sets;
      });
}

}  // namespace blest

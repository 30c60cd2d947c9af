// Binds searches and their results. nx_blest/_native.pyi describes them.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <numeric>

#include "python/results.hpp"
#include "search/walks.hpp"

namespace blest {
namespace {

// A search, with the discovery order of its layers if results are to be made of them.
class BoundSearch : public Search {
 public:
  using Search::Search;

  void keep_order(bool exact, bool parents) {
    if (ordered_) throw std::invalid_argument("the order is set already");
    ordered_.emplace(*this, parents ? Order::tree : exact ? Order::discovery : Order::nodes);
  }

  // A search that ends within a small budget never lets go of the GIL.
  void advance_by(u64 budget) {
    const u64 before = work();
    if (next_work() < kUnlockFromWork) advance(std::min(budget, kUnlockFromWork));
    const u64 spent = work() - before;
    if (done() || (spent && spent + next_work() >= budget)) return;
    const Follow order_found = [&](size_t found) {
      const bool behind = ordered_->layers() < found;
      if (behind) ordered_->extend(ordered_->layers() + 1);
      return behind;
    };
    unlocked([&] { advance(budget - spent, ordered_ ? order_found : nullptr); });
  }

  // Without the discovery order, if the set would not show it. Otherwise None.
  nb::object orderless_members(const nb::tuple& labels, const nb::tuple& sources, size_t first,
                               size_t last) {
    if (first > last || last > layers().size() || sources.size() != this->sources().size())
      throw std::invalid_argument("not the layers or the sources of this search");
    const auto chosen = layers().subspan(first, last - first);
    size_t size = 0;
    for (const Layer& layer : chosen) size += layer.vertices;
    const ResultLabels names({bvss().graph.get(), {}, nullptr, nullptr}, labels, sources,
                             threads());
    if (!names.set_is_orderless(size)) return nb::none();
    Buffer<u8> members(bvss().sets());
    for (const Layer& layer : chosen)
      for_each_set(layer, [&](u32 set, u32 alpha) { members[set] |= static_cast<u8>(alpha); });
    return names.orderless_set(members, size, this->sources());
  }

  void put_in_order(size_t last) {
    if (last > layers().size()) throw std::invalid_argument("no such layer");
    u64 work = 0;
    for (size_t level = ordered().layers(); level < last && work < kUnlockFromWork; ++level)
      work += layers()[level].vertices + (level ? layers()[level - 1].edges : 0);
    unlocked_if(work, [&] { ordered().extend(last); });
  }

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_layers(const nb::tuple& labels, const nb::tuple& sources, size_t first, size_t last,
                       Options... options) {
    ResultLabels names = names_up_to(last, labels, sources, kNeedsParents);
    return kBuild(names, ordered(), std::min(first, last), last, options...);
  }

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_all(const nb::tuple& labels, const nb::tuple& sources, Options... options) {
    ResultLabels names = names_up_to(layers().size(), labels, sources, kNeedsParents);
    return kBuild(names, ordered(), options...);
  }

  // With `vertex`, its parents alone and its level, or None if it was not reached.
  nb::object all_parents(const nb::tuple& labels, const nb::tuple& sources, i64 vertex) {
    ResultLabels names = names_up_to(layers().size(), labels, sources, false);
    const Adjacency parents = unlocked_if(work(), [&] { return ordered().all_parents(); });
    if (vertex < 0) return parent_dict(names, parents);
    for (size_t level = 0; level < ordered().layers(); ++level)
      for (u32 rank = ordered().start(level); rank < ordered().start(level + 1); ++rank)
        if (names.discovered().order[rank] == vertex)
          return nb::make_tuple(parent_list(names, parents[rank]), level);
    return nb::none();
  }

 private:
  ResultLabels names_up_to(size_t last, const nb::tuple& labels, const nb::tuple& sources,
                           bool parents) {
    if (sources.size() != this->sources().size() || (parents && !ordered().discovered().parents))
      throw std::invalid_argument("not the sources or the order of this search");
    put_in_order(last);
    return ResultLabels(ordered().discovered(), labels, sources, threads());
  }

  DiscoveryOrder& ordered() {
    if (!ordered_) throw std::invalid_argument("the order is not set");
    return *ordered_;
  }

  std::optional<DiscoveryOrder> ordered_;
};

nb::object set_of_layers(ResultLabels& names, const DiscoveryOrder& layers, size_t first,
                         size_t last) {
  return node_set(names, layers.start(first), layers.start(last));
}

// The end of a run of layers from `first`: one, and more while they hold at most `vertices`.
size_t run_end(const BoundSearch& search, size_t first, u64 vertices) {
  size_t last = first;
  for (u64 total = 0; last < search.layers().size(); ++last)
    if ((total += search.layers()[last].vertices) > vertices && last > first) break;
  return last;
}

class PathFinder {
 public:
  explicit PathFinder(std::shared_ptr<Graph> graph) : graph_(std::move(graph)) {}

  nb::object path(const nb::tuple& labels, const nb::tuple& ends, u32 source, u32 target) {
    TwoPointSearch meeting(*graph_, scratch_, source, target);
    if (!meeting.run(kUnlockFromWork / 4)) unlocked([&] { meeting.run(UINT64_MAX); });
    nb::object halves[2];
    for (int end : {0, 1}) {
      const auto order = meeting.half(end);
      if (!order) return nb::none();
      std::vector<u32> parents(order->size());
      std::iota(parents.begin() + 1, parents.end(), 0u);
      const Discovered discovered{graph_.get(), end ? Direction::backward : Direction::forward,
                                  order->data(), parents.data()};
      // The meeting vertex bears the name under which it was found.
      halves[end] = ResultLabels(discovered, labels, nb::make_tuple(ends[end]))
                        .list(0, static_cast<u32>(order->size()) - (end != meeting.finder()));
    }
    check(PyList_Reverse(halves[1].ptr()));
    return halves[0] + halves[1];
  }

 private:
  std::shared_ptr<Graph> graph_;
  ScratchCache<TwoPointSearch::Scratch> scratch_;
};

nb::object component_set(ResultLabels& names, u32 begin, u32 end) {
  if (!names.set_is_orderless(end - begin)) return node_set(names, begin, end, true);
  Buffer<u8> members(ceil_div(names.discovered().graph->n(), 8));
  for (u32 v : std::span(names.discovered().order + begin, end - begin))
    members[v / 8] |= static_cast<u8>(1 << v % 8);
  return names.orderless_set(members, end - begin, {});
}

std::vector<u32> next_components(Components& components, u64 vertices) {
  return unlocked_if(components.discovered().graph->out().edges(),
                     [&] { return components.advance(vertices); });
}

}  // namespace

void bind_search(nb::module_& module) {
  nb::class_<BoundSearch>(module, "Search")
      .def("__init__",
           [](BoundSearch* self, std::shared_ptr<CpuBvss> bvss, const std::vector<u32>& sources,
              u32 depth,
              int threads) { new (self) BoundSearch(std::move(bvss), sources, depth, threads); })
      .def_prop_ro("sources", &Search::sources)
      .def_prop_ro("depth", &Search::depth)
      .def_prop_ro("done", &Search::done)
      .def_prop_ro("layers", [](const BoundSearch& s) { return s.layers().size(); })
      .def_prop_ro("reached", &Search::reached)
      .def_prop_ro("work", &Search::work)
      .def_prop_ro("next_work", &Search::next_work)
      .def_prop_ro("bottom_up_levels", &Search::bottom_up_levels)
      .def("layer_sizes",
           [](const BoundSearch& s) {
             std::vector<u32> sizes;
             for (const Layer& layer : s.layers()) sizes.push_back(layer.vertices);
             return sizes;
           })
      .def("run_end", &run_end)
      .def("advance", &BoundSearch::advance_by)
      .def("adopt", [](BoundSearch& s,
                       Array<const i32> levels) { unlocked([&] { s.adopt(Input(levels)); }); })
      .def(
          "write_levels",
          [](BoundSearch& s, Array<i32> out) {
            unlocked_if(out.size() / 4, [&] { s.write_levels({out.data(), out.size()}); });
          },
          nb::arg().noconvert())
      .def("keep_order", &BoundSearch::keep_order)
      .def("orderless_members", &BoundSearch::orderless_members)
      .def("put_in_order", &BoundSearch::put_in_order)
      .def("lists", &BoundSearch::of_layers<layer_lists, false, nb::list>)
      .def("members", &BoundSearch::of_layers<set_of_layers, false>)
      .def("edges", &BoundSearch::of_layers<tree_edges, true>)
      .def("families", &BoundSearch::of_layers<families, true>)
      .def("lengths", &BoundSearch::of_all<level_dict, false>)
      .def("tree", &BoundSearch::of_all<tree_dicts, true>)
      .def("paths", &BoundSearch::of_all<path_dict, true, bool>)
      .def("all_parents", &BoundSearch::all_parents);
  module.def("by_vertex", &by_vertex);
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
        ResultLabels names(c.discovered(), labels, nb::tuple());
        nb::list sets;
        for (size_t i = 0; i + 1 < starts.size(); ++i)
          sets.append(component_set(names, starts[i], starts[i + 1]));
        return sets;
      });
}

}  // namespace blest

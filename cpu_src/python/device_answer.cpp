#include "python/device_answer.hpp"

#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "graph/indexed_in_edges.hpp"
#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "search/cpu_bvss.hpp"

namespace blest {
namespace {

// With no early exit, so that it is vectorised.
bool all_below(std::span<const u32> values, u32 limit) {
  u32 beyond = 0;
  for (u32 value : values) beyond |= value >= limit;
  return !beyond;
}

// Copying and checking a vertex takes a small part of what searching one does.
constexpr u64 kCopiesPerWork = 64;

}  // namespace

DeviceAnswer::DeviceAnswer(std::shared_ptr<const Graph> graph, bool backward,
                           std::span<const u32> starts, std::span<const u32> vertices,
                           std::span<const u32> parents, int threads)
    : graph_(std::move(graph)),
      backward_(backward),
      threads_(std::max(threads, 1)),
      starts_(starts.begin(), starts.end()),
      vertices_(vertices.begin(), vertices.end()),
      parents_(parents.begin(), parents.end()) {
  bool valid = !starts_.empty() && starts_[0] == 0 && reached() <= graph_->n() &&
               std::ranges::adjacent_find(starts_, std::greater_equal()) == starts_.end() &&
               (vertices_.empty() || vertices_.size() == reached()) &&
               (parents_.empty() || parents_.size() == vertices_.size()) &&
               all_below(vertices_, graph_->n());
  for (size_t level = 1; valid && !parents_.empty() && level < layers().size(); ++level)
    for (u32 rank = starts_[level]; rank < starts_[level + 1]; ++rank)
      valid &= parents_[rank] - starts_[level - 1] < starts_[level] - starts_[level - 1];
  if (!valid) throw std::invalid_argument("these are not the layers of a search of this graph");
}

size_t DeviceAnswer::run_end(size_t first, u64 vertices) const {
  check_range(first, first);
  size_t last = std::min(first + 1, layers().size());
  while (last < layers().size() && starts_[last + 1] - starts_[first] <= vertices) ++last;
  return last;
}

nb::object DeviceAnswer::orderless_members(const nb::tuple& labels, const nb::tuple& sources,
                                           size_t first, size_t last) const {
  check_range(first, last);
  const ResultLabels found = result_labels(labels, sources, false);
  const auto chosen = std::span(vertices_).subspan(starts_[first], starts_[last] - starts_[first]);
  if (!found.set_is_orderless(chosen.size())) return nb::none();
  Buffer<u8> members(ceil_div(graph_->n(), 8));
  for (u32 v : chosen) members[v / 8] |= static_cast<u8>(1 << v % 8);
  return found.orderless_set(members, chosen.size(), {vertices_.data(), sources.size()});
}

nb::object DeviceAnswer::all_parents(const nb::tuple& labels, const nb::tuple& sources,
                                     i64 vertex) const {
  ResultLabels found = result_labels(labels, sources, false);
  const Adjacency parents = unlocked_if(reached(), [&] { return parent_ranks(); });
  if (vertex < 0) return parent_dict(found, parents);
  const auto rank = static_cast<u32>(std::ranges::find(vertices_, vertex) - vertices_.begin());
  if (rank == reached()) return nb::none();
  return nb::make_tuple(parent_list(found, parents[rank]), layers().level_of(rank));
}

Adjacency DeviceAnswer::parent_ranks() const {
  std::vector<u32> rank_of(graph_->n(), UINT32_MAX), ranks;
  for (u32 rank = 0; rank < reached(); ++rank) rank_of[vertices_[rank]] = rank;
  Adjacency result{Buffer<u64>(size_t{reached()} + 1), {}};
  CheckpointPacer pacer;
  for (size_t level = 1; level < layers().size(); ++level)
    for (u32 rank = starts_[level]; rank < starts_[level + 1]; ++rank) {
      const auto tails = graph_->in(backward_)[vertices_[rank]];
      for (u32 tail : tails)
        if (rank_of[tail] < starts_[level]) ranks.push_back(rank_of[tail]);
      std::sort(ranks.begin() + result.offsets[rank], ranks.end());
      result.offsets[rank + 1] = ranks.size();
      pacer.spend(tails.size());
    }
  result.targets = Buffer<u32>(ranks.size());
  std::ranges::copy(ranks, result.targets.data());
  return result;
}

void DeviceAnswer::check_range(size_t first, size_t last) const {
  if (first > last || last > layers().size()) throw std::invalid_argument("no such layer");
}

ResultLabels DeviceAnswer::result_labels(const nb::tuple& labels, const nb::tuple& sources,
                                         bool needs_parents) const {
  if (vertices_.empty() || sources.size() != starts_[1] || (needs_parents && parents_.empty()))
    throw std::invalid_argument("not the sources or the order of this search");
  const Discovered discovered{graph_.get(), backward_ ? Direction::backward : Direction::forward,
                              vertices_.data(), parents_.empty() ? nullptr : parents_.data()};
  return ResultLabels(discovered, labels, sources, threads_);
}

void bind_device_answer(nb::module_& module) {
  nb::class_<DeviceAnswer>(module, "DeviceAnswer")
      .def("__init__",
           [](DeviceAnswer* self, const CpuBvss& bvss, Array<const u32> starts,
              Array<const u32> vertices, Array<const u32> parents, int threads) {
             unlocked_if(vertices.size() / kCopiesPerWork, [&] {
               new (self) DeviceAnswer(bvss.graph, bvss.reverse, Input(starts), Input(vertices),
                                       Input(parents), threads);
             });
           })
      .def_prop_ro("done", [](const DeviceAnswer&) { return true; })
      .def_prop_ro("layers", [](const DeviceAnswer& a) { return a.layers().size(); })
      .def_prop_ro("reached", &DeviceAnswer::reached)
      .def("layer_sizes",
           [](const DeviceAnswer& a) {
             std::vector<u32> sizes;
             for (size_t level = 0; level < a.layers().size(); ++level)
               sizes.push_back(a.layers().start(level + 1) - a.layers().start(level));
             return sizes;
           })
      .def("run_end", &DeviceAnswer::run_end)
      .def("orderless_members", &DeviceAnswer::orderless_members)
      .def("fill_lists", &DeviceAnswer::of_layers<layer_lists, false, nb::list>)
      .def("members", &DeviceAnswer::of_layers<layer_set, false>)
      .def("edges", &DeviceAnswer::of_layers<tree_edges, true, bool>)
      .def("families", &DeviceAnswer::of_layers<families, true>)
      .def("lengths", &DeviceAnswer::of_all<level_dict, false>)
      .def("tree", &DeviceAnswer::of_all<tree_dicts, true>)
      .def("paths", &DeviceAnswer::of_all<path_dict, true, bool>)
      .def("all_parents", &DeviceAnswer::all_parents);

  module.def("indexed_in_edges", [](const CpuBvss& bvss) {
    IndexedInEdges edges = unlocked([&] { return IndexedInEdges(bvss.out(), bvss.in()); });
    return nb::make_tuple(view_of(std::move(edges.tails)), view_of(std::move(edges.indices)),
                          view_of(std::move(edges.degrees)));
  });
}

}  // namespace blest

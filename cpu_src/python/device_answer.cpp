// A search that a device has finished and put in order.
#include "graph/indexed_in_edges.hpp"
#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "python/results/found_layers.hpp"
#include "search/cpu_bvss.hpp"

namespace blest {
namespace {

// With no early exit, so that it is vectorised.
bool all_below(std::span<const u32> values, u32 limit) {
  u32 beyond = 0;
  for (u32 value : values) beyond |= value >= limit;
  return !beyond;
}

// So many vertices are copied and checked in about the time of one unit of a search's work.
constexpr u64 kCopiesPerWork = 64;

class DeviceAnswer final : public FoundLayers {
 public:
  // Copies the arrays, and refuses any index in them that is out of range. `parents` is empty if
  // the search kept none, and `vertices` too if only the layers' sizes were wanted.
  DeviceAnswer(const CpuBvss& bvss, std::span<const u32> starts, std::span<const u32> vertices,
               std::span<const u32> parents, int threads)
      : FoundLayers(bvss.graph, threads),
        direction_(bvss.reverse ? Direction::backward : Direction::forward),
        starts_(starts.begin(), starts.end()),
        vertices_(vertices.begin(), vertices.end()),
        parents_(parents.begin(), parents.end()) {
    const Layers all = bounds();
    bool valid = !starts_.empty() && starts_[0] == 0 && all.reached() <= graph->n() &&
                 std::ranges::adjacent_find(starts_, std::greater_equal()) == starts_.end() &&
                 (vertices_.empty() || vertices_.size() == all.reached()) &&
                 (parents_.empty() || parents_.size() == vertices_.size()) &&
                 all_below(vertices_, graph->n());
    for (size_t level = 1; valid && !parents_.empty() && level < all.size(); ++level)
      for (u32 rank = starts_[level]; rank < starts_[level + 1]; ++rank)
        valid &= parents_[rank] - starts_[level - 1] < all.count(level - 1);
    if (!valid) throw std::invalid_argument("these are not the layers of a search of this graph");
    for (size_t level = 0; !vertices_.empty() && level < all.size(); ++level)
      layers_.push_back(Layer::of({&vertices_[starts_[level]], all.count(level)}));
  }
  DeviceAnswer(const DeviceAnswer&) = delete;

  bool done() const override { return true; }
  Layers bounds() const override { return {starts_}; }
  std::span<const u32> sources() const override { return layers()[0].list(); }
  std::span<const Layer> layers() const override {
    if (layers_.empty()) throw std::invalid_argument("the search kept no vertices");
    return layers_;
  }
  Discovered discovered() const override {
    return {graph.get(), direction_, sources().data(),
            parents_.empty() ? nullptr : parents_.data()};
  }
  Adjacency all_parents() override {
    Buffer<u32> zeros(graph->n(), Pages::small);
    return unlocked_if(vertices_.size(),
                       [&] { return find_all_parents(discovered(), bounds(), zeros); });
  }

 private:
  Direction direction_;
  std::vector<u32> starts_, vertices_, parents_;
  std::vector<Layer> layers_;
};

}  // namespace

void bind_device_answer(nb::module_& module) {
  nb::class_<DeviceAnswer, FoundLayers>(module, "DeviceAnswer")
      .def("__init__", [](DeviceAnswer* self, const CpuBvss& bvss, Array<const u32> starts,
                          Array<const u32> vertices, Array<const u32> parents, int threads) {
        unlocked_if(vertices.size() / kCopiesPerWork, [&] {
          new (self) DeviceAnswer(bvss, Input(starts), Input(vertices), Input(parents), threads);
        });
      });

  module.def("indexed_in_edges", [](const CpuBvss& bvss) {
    IndexedInEdges edges = unlocked([&] { return IndexedInEdges(bvss.out(), bvss.in()); });
    return nb::make_tuple(view_of(std::move(edges.tails)), view_of(std::move(edges.indices)),
                          view_of(std::move(edges.degrees)));
  });
}

}  // namespace blest

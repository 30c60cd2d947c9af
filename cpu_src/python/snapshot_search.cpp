// A search of a snapshot on the CPU, which lets go of the GIL once it proves large.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "python/results/found_layers.hpp"
#include "search/search.hpp"

namespace blest {
namespace {

struct SnapshotSearch final : FoundLayers {
  SnapshotSearch(std::shared_ptr<CpuBvss> bvss, const std::vector<u32>& sources, u32 depth,
                 int threads)
      : FoundLayers(bvss->graph, threads), search(std::move(bvss), sources, depth, threads) {}

  bool done() const override { return search.done(); }
  Layers bounds() const override { return search.bounds(); }
  std::span<const u32> sources() const override { return search.sources(); }
  std::span<const Layer> layers() const override { return search.layers(); }
  Discovered discovered() const override { return search.discovered(); }
  Adjacency all_parents() override {
    return unlocked_if(search.work(), [&] { return search.all_parents(); });
  }

  void keep_order(bool exact, bool parents) {
    const Order order = parents ? Order::tree : exact ? Order::discovery : Order::nodes;
    unlocked_if(search.work(), [&] { search.keep_order(order); });
  }

  void advance(u64 budget) {
    const u64 before = search.work();
    // The first level that the kernel finds may have to build the slices.
    const bool quick = search.keeps_order() || search.bvss().has_slices() ||
                       graph->out().edges() < kUnlockFromWork;
    if (quick && search.next_work() < kUnlockFromWork)
      search.advance(std::min(budget, kUnlockFromWork));
    const u64 spent = search.work() - before;
    if (done() || (spent && spent + search.next_work() >= budget)) return;
    unlocked([&] { search.advance(budget - spent); });
  }

  void write_levels(Array<i32> out) {
    unlocked_if(out.size() / 4, [&] { search.write_levels({out.data(), out.size()}); });
  }

  Search search;
};

}  // namespace

void bind_snapshot_search(nb::module_& module) {
  using Self = SnapshotSearch;
  nb::class_<Self, FoundLayers>(module, "SnapshotSearch")
      .def(nb::init<std::shared_ptr<CpuBvss>, const std::vector<u32>&, u32, int>())
      .def_prop_ro("work", [](const Self& s) { return s.search.work(); })
      .def_prop_ro("next_work", [](const Self& s) { return s.search.next_work(); })
      .def_prop_ro("bottom_up_levels", [](const Self& s) { return s.search.bottom_up_levels(); })
      .def("keep_order", &Self::keep_order, nb::kw_only(), nb::arg("exact"), nb::arg("parents"))
      .def("advance", &Self::advance)
      .def("write_levels", &Self::write_levels, nb::arg().noconvert());
}

}  // namespace blest

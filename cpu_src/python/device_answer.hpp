// A search that a device has finished and put in order, with the steps from it to Python's objects.
#pragma once

#include "python/results/builders.hpp"

namespace blest {

void bind_device_answer(nb::module_& module);

// Python sees the same methods on this as on a search by the CPU. `labels` and `sources` are as for
// ResultLabels.
class DeviceAnswer {
 public:
  // Copies the arrays, and refuses any index in them that is out of range. `parents` is empty if
  // the search kept none, and `vertices` too if only the layers' sizes were wanted.
  DeviceAnswer(std::shared_ptr<const Graph> graph, bool backward, std::span<const u32> starts,
               std::span<const u32> vertices, std::span<const u32> parents, int threads);

  Layers layers() const { return {starts_}; }
  u32 reached() const { return starts_.back(); }
  // The end of a run of layers from `first`: one, and more while they hold at most `vertices`.
  size_t run_end(size_t first, u64 vertices) const;

  // The set of the nodes in these layers if it would not show their order, and otherwise None.
  nb::object orderless_members(const nb::tuple& labels, const nb::tuple& sources, size_t first,
                               size_t last) const;
  // With `vertex`, its parents alone and its level, or None if it was not reached.
  nb::object all_parents(const nb::tuple& labels, const nb::tuple& sources, i64 vertex) const;

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_layers(const nb::tuple& labels, const nb::tuple& sources, size_t first, size_t last,
                       Options... options) const {
    check_range(first, last);
    ResultLabels found = result_labels(labels, sources, kNeedsParents);
    return kBuild(found, layers(), first, last, options...);
  }

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_all(const nb::tuple& labels, const nb::tuple& sources, Options... options) const {
    ResultLabels found = result_labels(labels, sources, kNeedsParents);
    return kBuild(found, layers(), options...);
  }

 private:
  void check_range(size_t first, size_t last) const;
  ResultLabels result_labels(const nb::tuple& labels, const nb::tuple& sources,
                             bool needs_parents) const;
  // For each rank, the ranks of its predecessors in the layer before, in rising order.
  Adjacency parent_ranks() const;

  std::shared_ptr<const Graph> graph_;
  bool backward_;
  int threads_;
  std::vector<u32> starts_, vertices_, parents_;
};

}  // namespace blest

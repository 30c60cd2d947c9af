// A search of a snapshot, with the steps from its layers to Python's objects.
#pragma once

#include "python/results/builders.hpp"
#include "search/discovery_order.hpp"

namespace blest {

// `labels` and `sources` are as for ResultLabels. They come with each call, so that this object
// holds no reference that the garbage collector would need to see.
class SnapshotSearch : public Search {
 public:
  using Search::Search;

  // Needed once before any result that shows the order.
  void keep_order(bool exact, bool parents);
  // A search that ends within a small budget never lets go of the GIL.
  void advance_by(u64 budget);
  void put_in_order(size_t last);
  // The end of a run of layers from `first`: one, and more while they hold at most `vertices`.
  size_t run_end(size_t first, u64 vertices) const;

  // The set of the nodes in these layers if it would not show their order, and otherwise None.
  nb::object orderless_members(const nb::tuple& labels, const nb::tuple& sources, size_t first,
                               size_t last);
  // With `vertex`, its parents alone and its level, or None if it was not reached.
  nb::object all_parents(const nb::tuple& labels, const nb::tuple& sources, i64 vertex);

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_layers(const nb::tuple& labels, const nb::tuple& sources, size_t first, size_t last,
                       Options... options) {
    ResultLabels found = labels_up_to(last, labels, sources, kNeedsParents);
    return kBuild(found, ordered().bounds(), std::min(first, last), last, options...);
  }

  template <auto kBuild, bool kNeedsParents, class... Options>
  nb::object of_all(const nb::tuple& labels, const nb::tuple& sources, Options... options) {
    ResultLabels found = labels_up_to(layers().size(), labels, sources, kNeedsParents);
    return kBuild(found, ordered().bounds(), options...);
  }

 private:
  ResultLabels labels_up_to(size_t last, const nb::tuple& labels, const nb::tuple& sources,
                            bool parents);
  DiscoveryOrder& ordered();

  std::optional<DiscoveryOrder> ordered_;
};

}  // namespace blest

#include "python/snapshot_walks.hpp"

#include <numeric>

#include "python/gil.hpp"
#include "python/results/builders.hpp"

namespace blest {

nb::object PathFinder::path(const Names& names, const nb::tuple& ends, u32 source, u32 target) {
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
    halves[end] = ResultLabels(discovered, names, nb::make_tuple(ends[end]))
                      .list(0, static_cast<u32>(order->size()) - (end != meeting.finder()));
  }
  check(PyList_Reverse(halves[1].ptr()));
  return halves[0] + halves[1];
}

std::vector<u32> next_components(Components& components, u64 vertices) {
  return unlocked_if(components.discovered().graph->out().edges(),
                     [&] { return components.advance(vertices); });
}

nb::tuple next_component_sets(Components& components, const Names& names, u64 vertices) {
  const std::vector<u32> starts = next_components(components, vertices);
  const Discovered found = components.discovered();
  const nb::tuple no_sources;
  ResultLabels labels(found, names, no_sources);
  nb::list sets, roots;
  for (size_t i = 0; i + 1 < starts.size(); ++i) {
    const Layer members = Layer::of({found.order + starts[i], found.order + starts[i + 1]});
    const nb::object set = names.orderless_set({&members, 1}, {}, no_sources, 1);
    sets.append(set.is_none() ? node_set(labels, starts[i], starts[i + 1], true) : set);
    roots.append(found.graph->permutation()[found.order[starts[i]]]);
  }
  return nb::make_tuple(sets, roots);
}

}  // namespace blest

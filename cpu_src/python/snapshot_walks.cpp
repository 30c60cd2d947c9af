#include "python/snapshot_walks.hpp"

#include <numeric>

#include "python/gil.hpp"
#include "python/results/builders.hpp"

namespace blest {
namespace {

nb::object component_set(ResultLabels& labels, u32 begin, u32 end) {
  if (!labels.set_is_orderless(end - begin)) return node_set(labels, begin, end, true);
  Buffer<u8> members(ceil_div(labels.discovered().graph->n(), 8));
  for (u32 v : std::span(labels.discovered().order + begin, end - begin))
    members[v / 8] |= static_cast<u8>(1 << v % 8);
  return labels.orderless_set(members, end - begin, {});
}

}  // namespace

nb::object PathFinder::path(const nb::tuple& labels, const nb::tuple& ends, u32 source,
                            u32 target) {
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

std::vector<u32> next_components(Components& components, u64 vertices) {
  return unlocked_if(components.discovered().graph->out().edges(),
                     [&] { return components.advance(vertices); });
}

nb::list next_component_sets(Components& components, const nb::tuple& labels, u64 vertices) {
  const std::vector<u32> starts = next_components(components, vertices);
  ResultLabels found(components.discovered(), labels, nb::tuple());
  nb::list sets;
  for (size_t i = 0; i + 1 < starts.size(); ++i)
    sets.append(component_set(found, starts[i], starts[i + 1]));
  return sets;
}

}  // namespace blest

// The searches of search/walks.hpp, with their results as Python's objects.
#pragma once

#include "python/results/names.hpp"
#include "search/walks.hpp"

namespace blest {

class PathFinder {
 public:
  explicit PathFinder(std::shared_ptr<Graph> graph) : graph_(std::move(graph)) {}

  // NetworkX's shortest path, or None. `ends` are the caller's own objects for the two vertices.
  nb::object path(const Names& names, const nb::tuple& ends, u32 source, u32 target);

 private:
  std::shared_ptr<Graph> graph_;
  ScratchCache<TwoPointSearch::Scratch> scratch_;
};

// Components::advance, without the GIL if the graph is large.
std::vector<u32> next_components(Components& components, u64 vertices);
// The same, as a list of sets, with a list of the node index of each one's first node.
nb::tuple next_component_sets(Components& components, const Names& names, u64 vertices);

}  // namespace blest

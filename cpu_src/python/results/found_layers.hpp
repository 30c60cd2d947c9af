// What either engine has found of a search. Python's results are built from this alone.
#pragma once

#include "python/results/names.hpp"
#include "search/discovered.hpp"

namespace blest {

class FoundLayers {
 public:
  FoundLayers(std::shared_ptr<const Graph> graph, int threads)
      : graph(std::move(graph)), threads(std::max(threads, 1)) {}
  virtual ~FoundLayers() = default;

  virtual bool done() const = 0;
  virtual Layers bounds() const = 0;
  // These throw if the search has not kept what they give.
  virtual std::span<const u32> sources() const = 0;
  virtual std::span<const Layer> layers() const = 0;
  virtual Discovered discovered() const = 0;
  virtual Adjacency all_parents() = 0;  // see find_all_parents

  const std::shared_ptr<const Graph> graph;
  const int threads;
};

// Binds this class with its results, and then each engine's.
void bind_found_layers(nb::module_& module);
void bind_snapshot_search(nb::module_& module);
void bind_device_answer(nb::module_& module);

}  // namespace blest

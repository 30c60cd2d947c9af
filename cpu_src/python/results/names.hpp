// What names the vertices of a snapshot in a result: their labels, and the labels' hashes.
#pragma once

#include "graph/graph.hpp"
#include "python/common.hpp"
#include "search/layer.hpp"

namespace blest {

// nx_blest/_native.pyi describes the arguments.
struct Names {
  Names(std::shared_ptr<Graph> graph, std::optional<nb::tuple> labels, nb::dict equal_successors,
        nb::dict equal_predecessors, size_t value_limit, bool is_identity);

  // The set of the nodes in these layers if it iterates alike in whatever order it is filled, and
  // otherwise None. `own` are the caller's objects for the vertices `sources`.
  nb::object orderless_set(std::span<const Layer> layers, std::span<const u32> sources,
                           const nb::tuple& own, int threads) const;
  bool has_equal_keys() const { return equal_keys[0].size() || equal_keys[1].size(); }
  int traverse(visitproc visit, void* arg) const;

  std::shared_ptr<const Graph> graph;
  nb::object by_node = nb::none(), by_vertex = nb::none();  // tuples, or None for a range
  nb::dict equal_keys[2];                                   // forward and backward
  size_t value_limit;
  // By vertex. They spare a large dict a look at each of its keys. Small ints have the narrow ones,
  // and labels that equal their node index have neither.
  Buffer<u32> narrow_hashes;
  Buffer<Py_hash_t> hashes;
  bool has_containers = false;
};

}  // namespace blest

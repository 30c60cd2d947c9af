// A graph as adjacency arrays. Each vertex's neighbours keep NetworkX's order, whatever the
// numbering of the vertices, since that order decides the order of every result.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "support/buffer.hpp"

namespace blest {

// Levels are int32, and vector gathers take signed 32-bit indices.
inline constexpr u64 kMaxVertices = 0x7fffffff;

enum class Direction { forward, backward, both };

struct Adjacency {
  Buffer<u64> offsets;
  Buffer<u32> targets;

  // Checks and copies arrays from outside.
  static Adjacency checked(std::span<const u64> offsets, std::span<const u32> targets);

  // Row r holds the second of each pair whose first is r, in the order of the pairs.
  static Adjacency of_pairs(u32 rows, std::span<const std::pair<u32, u32>> pairs);

  u32 n() const { return static_cast<u32>(offsets.size() - 1); }
  u64 edges() const { return targets.size(); }
  u32 degree(size_t v) const { return static_cast<u32>(offsets[v + 1] - offsets[v]); }
  std::span<const u32> operator[](size_t v) const {
    return {targets.data() + offsets[v], degree(v)};
  }
  size_t bytes() const { return offsets.bytes() + targets.bytes(); }

  // Bounds of `parts` runs of vertices that have about the same number of edges.
  std::vector<u32> split(int parts) const;
  Adjacency transposed(int threads) const;
  // Whether `other` holds the same edges reversed, judged by a 64-bit checksum.
  bool mirrors(const Adjacency& other, int threads) const;
};

// Immutable. A node index counts nodes in the user's order, and a vertex after reordering.
class Graph {
 public:
  // Without `in`, a symmetric `out` is stored once, and any other is transposed.
  Graph(Adjacency out, int threads);
  Graph(Adjacency out, Adjacency in, int threads);

  u32 n() const { return out_->n(); }
  bool symmetric() const { return out_ == in_; }
  const Adjacency& out(bool reverse = false) const { return reverse ? *in_ : *out_; }
  const Adjacency& in(bool reverse = false) const { return out(!reverse); }
  // The degree in both directions, counted once in a symmetric graph.
  u64 degree(u32 v) const { return u64{out_->degree(v)} + (symmetric() ? 0 : in_->degree(v)); }
  const Buffer<u32>& permutation() const { return permutation_; }  // vertex -> node index
  const Buffer<u32>& vertex_of() const { return vertex_of_; }      // node index -> vertex
  size_t bytes() const;

  // Calls visit(w) for the successors of v and then, unless they are the same, its predecessors.
  template <class Visit>
  void for_each_neighbor(u32 v, Visit visit) const {
    for (const u32& w : (*out_)[v]) visit(w);
    if (!symmetric())
      for (const u32& w : (*in_)[v]) visit(w);
  }

  void check_vertex(u64 v) const;
  // The same graph with node `permutation[i]` at position i.
  std::shared_ptr<Graph> permuted(std::span<const u32> permutation, int threads) const;
  // The graph of NetworkX's `to_undirected()`, neighbour order included.
  std::shared_ptr<Graph> undirected() const;

 private:
  Graph() = default;
  void number_naturally();
  void number(std::span<const u32> permutation);

  std::shared_ptr<const Adjacency> out_, in_;
  Buffer<u32> permutation_, vertex_of_;
};

// For each degree, the number of vertices that have it.
std::map<u64, u64> degree_histogram(const Graph& graph);
// Whether some vertex lacks successors or predecessors.
bool has_dead_end(const Graph& graph);

}  // namespace blest

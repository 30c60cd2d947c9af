// Searches that go vertex by vertex on the adjacency, as NetworkX's do: between two points, where
// the meeting place depends on the order of single edges, and over all components, where most are
// too small for a level-wise search. Neither needs a BVSS.
#pragma once

#include <optional>

#include "search/discovered.hpp"
#include "support/scratch_cache.hpp"

namespace blest {

// One end of a search between two points.
struct SearchEnd {
  explicit SearchEnd(u32 n)
      : rank_of(n, Pages::small), order(n, Pages::small), parents(n, Pages::small) {}

  Buffer<u32> rank_of;  // plus one; zero between searches
  Buffer<u32> order, parents;
  u32 size = 0;
};

// NetworkX's bidirectional search. Its cost is that of the vertices that it touches.
class TwoPointSearch {
 public:
  struct Scratch {
    explicit Scratch(u32 n) : ends{SearchEnd(n), SearchEnd(n)} {}
    SearchEnd ends[2];
  };

  TwoPointSearch(const Graph& graph, ScratchCache<Scratch>& cache, u32 source, u32 target);
  TwoPointSearch(const TwoPointSearch&) = delete;
  ~TwoPointSearch();

  // Searches on until it is over, or until about `edges` more were scanned. Tells if it is over.
  bool run(u64 edges);
  // The path, if there is one, as two walks from the ends. Both finish at the meeting vertex.
  std::optional<std::vector<u32>> half(int end) const;
  // The end whose scan came upon the other.
  int finder() const { return side_; }

 private:
  const Graph& graph_;
  ScratchCache<Scratch>& cache_;
  std::unique_ptr<Scratch> scratch_;
  u32 scanned_[2] = {};  // ranks
  u32 level_end_ = 0;
  int side_ = 0;
  bool met_ = false;
  u32 meeting_ = 0;
};

// The weakly connected components in NetworkX's order, each in its order of discovery.
class Components {
 public:
  explicit Components(std::shared_ptr<const Graph> graph);

  // Finds whole components until they hold `vertices` vertices or none is left. Returns the ranks
  // at which they start, and then the end of the last.
  std::vector<u32> advance(u64 vertices);
  Discovered discovered() const;

 private:
  std::shared_ptr<const Graph> graph_;
  Buffer<u8> seen_;
  Buffer<u32> order_, parents_;
  u32 size_ = 0, next_node_ = 0;
};

}  // namespace blest

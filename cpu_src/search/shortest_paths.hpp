// All shortest paths from one source: the edges that lie on them, and how many reach each vertex.
//
// A vertex's *rank* is its place in NetworkX's order of discovery. The edge that discovers a vertex
// is its tree link, and any other from the level before is an extra link. Both are recorded, so
// whoever walks back along the paths reads no row again.
//
// Whether an edge is a link cannot be predicted. So rows are copied into a small buffer, which then
// goes through loops that do not branch on the data.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "graph/graph.hpp"
#include "support/interrupts.hpp"
#include "support/prefetch.hpp"

namespace blest {

// `parent` is a rank. `head` is a vertex in a tree link, and a rank in an extra link.
struct PlainLink {
  static constexpr bool kNumbered = false;
  u32 parent, head;
};

struct NumberedLink {
  static constexpr bool kNumbered = true;
  u32 parent, head, edge;
};

template <class Link>
class ShortestPaths {
 public:
  // Where a level starts among the ranks, and where the links into it start among the extra ones.
  struct Bound {
    u32 rank, extra;
  };

  // Numbered links take their `edge` from `edge_numbers`, which has one for each entry of `rows`.
  ShortestPaths(const Adjacency& rows, const u32* edge_numbers)
      : tree(size_t{rows.n()} + 2 * kAhead),
        extras(rows.edges() + 1, Pages::small),
        counts(rows.n()),
        rows_(rows),
        edge_numbers_(edge_numbers),
        stamps_(rows.n()) {}

  void search(u32 source, u32 depth) {
    if (u64{base_} + reached + rows_.n() > UINT32_MAX) {
      std::ranges::fill(stamps_, 0u);
      base_ = 1;
    } else {
      base_ += reached;
    }
    stamps_[tree[0].head = source] = base_;
    reached = 1;
    extra_count = 0;
    levels.assign({{0, 0}, {1, 0}});
    for (u32 begin = 0, end = 1; begin < end && end < rows_.n() && depth--;) {
      expand(begin, end);
      begin = std::exchange(end, reached);
      if (begin < end) levels.push_back({reached, extra_count});
    }
  }

  // Counts above 2^53 are rounded, so the order of the additions matters. NetworkX's breadth-first
  // search adds the parents in order. Its Dijkstra adds the first last, and counts each path twice.
  void count_paths(bool as_dijkstra) {
    counts[0] = as_dijkstra ? 2 : 1;
    for (size_t level = 1; level + 1 < levels.size(); ++level) {
      const Bound begin = levels[level], end = levels[level + 1];
      if (as_dijkstra)
        std::fill(&counts[begin.rank], &counts[end.rank], 0.0);
      else
        for (size_t r = begin.rank; r < end.rank; ++r) counts[r] = counts[tree[r].parent];
      for (size_t i = begin.extra; i < end.extra; ++i)
        counts[extras[i].head] += counts[extras[i].parent];
      if (as_dijkstra)
        for (size_t r = begin.rank; r < end.rank; ++r) counts[r] += counts[tree[r].parent];
    }
  }

  u32 rank_of(u32 vertex) const { return stamps_[vertex] - base_; }

  u32 reached = 0, extra_count = 0;
  std::vector<Bound> levels;  // one more than there are levels
  Buffer<Link> tree;          // by rank
  Buffer<Link> extras;        // in the order of their parents
  Buffer<double> counts;      // by rank

 private:
  static constexpr size_t kBlock = 8;     // entries copied at once: most rows of a sparse graph
  static constexpr size_t kBuffer = 512;  // entries filtered at once; well inside L1
  static constexpr size_t kAhead = 12;    // rows between a prefetch and its use

  void expand(u32 begin, u32 end) {
    const u64* const offsets = rows_.offsets.data();
    const u32* const targets = rows_.targets.data();
    const Link* const queue = tree.data();
    size_t filled = 0;
    for (u32 parent = begin; parent < end; ++parent) {
      // Past `reached` lie the vertices of earlier searches, which are harmless to fetch.
      prefetch(offsets + queue[parent + 2 * kAhead].head);
      prefetch(targets + offsets[queue[parent + kAhead].head]);
      const size_t vertex = queue[parent].head;
      const u64 stop = offsets[vertex + 1];
      u64 at = offsets[vertex];
      do {
        std::memcpy(heads_ + filled, targets + at, kBlock * sizeof(u32));
        if constexpr (Link::kNumbered)
          std::memcpy(edges_ + filled, edge_numbers_ + at, kBlock * sizeof(u32));
        std::fill_n(parents_ + filled, kBlock, parent);
        filled += std::min<u64>(kBlock, stop - at);
        if (filled >= kBuffer) link(std::exchange(filled, 0), end);
      } while ((at += kBlock) < stop);
    }
    link(filled, end);
  }

  // Records the buffered edges that lead to no rank below `level_end`.
  void link(size_t filled, u32 level_end) {
    u32* const stamps = stamps_.data();
    const u32 base = base_;
    size_t onward = 0;
    for (size_t i = 0; i < filled; ++i) {
      picks_[onward] = static_cast<u32>(i);
      onward += stamps[heads_[i]] - base >= level_end;
    }
    Link* const queue = tree.data();
    Link* extra = extras.data() + extra_count;
    u32 found = reached;
    for (size_t k = 0; k < onward; ++k) {
      const size_t i = picks_[k];
      Link link{};
      link.parent = parents_[i];
      link.head = heads_[i];
      if constexpr (Link::kNumbered) link.edge = edges_[i];
      const u32 known = stamps[link.head] - base, rank = std::min(known, found);
      const bool is_extra = known < found;
      stamps[link.head] = base + rank;
      queue[found] = link;  // it is written as both kinds, and only the right end moves on
      link.head = rank;
      *extra = link;
      extra += is_extra;
      found += !is_extra;
    }
    reached = found;
    extra_count = static_cast<u32>(extra - extras.data());
    pacer_.spend(filled + 1);
  }

  const Adjacency& rows_;
  const u32* edge_numbers_;
  // A vertex's rank plus `base_`, which rises with each search so that nothing need be cleared.
  // An older stamp wraps round to a rank of n or more.
  Buffer<u32> stamps_;
  u32 base_ = 1;
  CheckpointPacer pacer_;
  u32 heads_[kBuffer + kBlock], parents_[kBuffer + kBlock], edges_[kBuffer + kBlock];
  u32 picks_[kBuffer + kBlock];
};

}  // namespace blest

#include "search/walks.hpp"

#include <algorithm>

#include "graph/flood.hpp"
#include "support/interrupts.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

constexpr u32 kAhead = 6;

void add(SearchEnd& ball, u32 v, u32 parent) {
  ball.order[ball.size] = v;
  ball.parents[ball.size] = parent;
  ball.rank_of[v] = ++ball.size;
}

}  // namespace

TwoPointSearch::TwoPointSearch(const Graph& graph, ScratchCache<Scratch>& cache, u32 source,
                               u32 target)
    : graph_(graph), cache_(cache), met_(source == target), meeting_(source) {
  graph.check_vertex(std::max(source, target));
  scratch_ = cache.take(graph.n());
  add(scratch_->ends[0], source, 0);
  add(scratch_->ends[1], target, 0);
}

TwoPointSearch::~TwoPointSearch() {
  for (SearchEnd& ball : scratch_->ends)
    while (ball.size) ball.rank_of[ball.order[--ball.size]] = 0;
  cache_.keep(std::move(scratch_));
}

bool TwoPointSearch::run(u64 edges) {
  CheckpointPacer pacer;
  for (u64 spent = 0; !met_;) {
    if (scanned_[side_] == level_end_) {  // the smaller fringe goes next
      const u32 forward = scratch_->ends[0].size - scanned_[0];
      const u32 backward = scratch_->ends[1].size - scanned_[1];
      if (!forward || !backward) return true;
      side_ = forward > backward;
      level_end_ = scratch_->ends[side_].size;
    }
    if (spent > edges) return false;
    SearchEnd& near = scratch_->ends[side_];
    const SearchEnd& far = scratch_->ends[!side_];
    const Adjacency& out = graph_.out(side_);
    const u32 rank = scanned_[side_]++;
    if (rank + kAhead < near.size) prefetch(out[near.order[rank + kAhead]].data());
    const auto row = out[near.order[rank]];
    for (u32 w : row) {
      if (near.rank_of[w]) continue;  // it would have ended the search, had it been in both
      add(near, w, rank);
      if (far.rank_of[w]) {
        meeting_ = w;
        return met_ = true;
      }
    }
    spent += row.size() + 1;
    pacer.spend(row.size() + 1);
  }
  return true;
}

std::optional<std::vector<u32>> TwoPointSearch::half(int end) const {
  if (!met_) return std::nullopt;
  const SearchEnd& ball = scratch_->ends[end];
  std::vector<u32> path{meeting_};
  for (u32 rank = ball.rank_of[meeting_] - 1; rank;)
    path.push_back(ball.order[rank = ball.parents[rank]]);
  std::ranges::reverse(path);
  return path;
}

Components::Components(std::shared_ptr<const Graph> graph)
    : graph_(std::move(graph)),
      seen_(graph_->n(), Pages::small),
      order_(graph_->n()),
      parents_(graph_->n()) {}

Discovered Components::discovered() const {
  return {graph_.get(), graph_->symmetric() ? Direction::forward : Direction::both, order_.data(),
          parents_.data()};
}

std::vector<u32> Components::advance(u64 vertices) {
  std::vector<u32> starts{size_};
  CheckpointPacer pacer;
  while (size_ < graph_->n() && size_ - starts.front() < vertices) {
    const u32 root = graph_->vertex_of()[next_node_++];
    if (seen_[root]) continue;
    order_[size_] = root;
    size_ = flood(*graph_, Direction::both, order_.data(), size_, seen_.data(), 1,
                  [&](u32 parent, u32 first, u32 end) {
                    std::fill(&parents_[first], &parents_[end], parent);
                  });
    starts.push_back(size_);
    pacer.spend(1);
  }
  return starts;
}

}  // namespace blest

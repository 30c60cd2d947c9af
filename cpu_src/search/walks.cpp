#include "search/walks.hpp"

#include <algorithm>

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

constexpr u32 kAhead = 6;

void add(Ball& ball, u32 v, u32 parent) {
  ball.order[ball.size] = v;
  ball.parents[ball.size] = parent;
  ball.rank_of[v] = ++ball.size;
}

}  // namespace

Meeting::Meeting(const Graph& graph, Spare<Space>& spare, u32 source, u32 target)
    : graph_(graph), spare_(spare), met_(source == target), meeting_(source) {
  graph.check_vertex(std::max(source, target));
  space_ = spare.take(graph.n());
  add(space_->ends[0], source, 0);
  add(space_->ends[1], target, 0);
}

Meeting::~Meeting() {
  for (Ball& ball : space_->ends)
    while (ball.size) ball.rank_of[ball.order[--ball.size]] = 0;
  spare_.keep(std::move(space_));
}

bool Meeting::run(u64 edges) {
  Pacer pacer;
  for (u64 spent = 0; !met_;) {
    if (scanned_[side_] == level_end_) {  // the smaller fringe goes next
      const u32 forward = space_->ends[0].size - scanned_[0];
      const u32 backward = space_->ends[1].size - scanned_[1];
      if (!forward || !backward) return true;
      side_ = forward > backward;
      level_end_ = space_->ends[side_].size;
    }
    if (spent > edges) return false;
    Ball& near = space_->ends[side_];
    const Ball& far = space_->ends[!side_];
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

std::optional<std::vector<u32>> Meeting::half(int end) const {
  if (!met_) return std::nullopt;
  const Ball& ball = space_->ends[end];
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

Trail Components::trail() const {
  return {graph_.get(), graph_->symmetric() ? Direction::forward : Direction::both, order_.data(),
          parents_.data()};
}

std::vector<u32> Components::advance(u64 vertices) {
  std::vector<u32> starts{size_};
  Pacer pacer;
  while (size_ < graph_->n() && size_ - starts.front() < vertices) {
    const u32 root = graph_->positions()[next_node_++];
    if (seen_[root]) continue;
    flood(root);
    starts.push_back(size_);
    pacer.spend(1);
  }
  return starts;
}

void Components::flood(u32 root) {
  const Graph& graph = *graph_;
  u32 *const order = order_.data(), *const parents = parents_.data();
  u8* const seen = seen_.data();
  u32 size = size_;
  seen[root] = 1;
  order[size++] = root;
  Pacer pacer;
  for (u32 rank = size_; rank < size && size < graph.n(); ++rank) {
    if (rank + 2 * kAhead < size) {
      prefetch(&graph.out().offsets[order[rank + 2 * kAhead]]);
      prefetch(graph.out()[order[rank + kAhead]].data());
    }
    graph.for_each_neighbor(order[rank], [&](u32 w) {
      order[size] = w;
      parents[size] = rank;
      size += !std::exchange(seen[w], 1);
    });
    pacer.spend(graph.degree(order[rank]) + 1);
  }
  size_ = size;
}

}  // namespace blest

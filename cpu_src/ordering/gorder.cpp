// Gorder (Wei, Yu, Lu and Lin, "Speedup Graph Processing by Graph Ordering", SIGMOD 2016).
//
// The next vertex is the one with the highest score against the last few placed: a point for each
// edge between them, and one for each neighbour that they share. Here the shared neighbours are
// successors, since those are what the vertices of a slice set pool into one slice.
#include <algorithm>

#include "ordering/ordering.hpp"
#include "support/interrupts.hpp"

namespace blest {
namespace {

constexpr u32 kWindow = 5;  // the authors' choice

// A shared neighbour of degree d costs d * d score updates in all. Those of too high a degree are
// left out: first the hubs that the authors leave out, above the square root of n, and then as many
// more as hold the updates to this many for each edge, which keeps the work linear.
constexpr u64 kUpdatesPerEdge = 128;

// A priority queue for scores that change by one: a linked list for each score. A vertex is moved
// up at once, but down only when it comes to the top.
class UnitHeap {
 public:
  // Vertices with no score leave in the order given.
  UnitHeap(const Graph& graph, const Buffer<u32>& nodes) : items_(graph.n()), heads_(1, kNone) {
    for (size_t i = nodes.size(); i--;) link(graph.vertex_of()[nodes[i]]);
  }

  void change(u32 v, i32 points) {
    Item& item = items_[v];
    if ((item.score += points) <= item.listed) return;
    unlink(v);
    link(v);
  }

  u32 pop() {
    for (;;) {
      while (heads_[top_] == kNone) --top_;
      const u32 v = heads_[top_];
      unlink(v);
      if (items_[v].score == items_[v].listed) {
        items_[v].listed = INT32_MAX;
        return v;
      }
      link(v);
    }
  }

 private:
  static constexpr u32 kNone = UINT32_MAX;
  struct Item {
    i32 score, listed;
    u32 previous, next;
  };

  void link(u32 v) {
    Item& item = items_[v];
    const auto list = static_cast<size_t>(item.listed = item.score);
    if (list >= heads_.size()) heads_.resize(2 * list, kNone);
    item.previous = kNone;
    item.next = std::exchange(heads_[list], v);
    if (item.next != kNone) items_[item.next].previous = v;
    top_ = std::max(top_, list);
  }

  void unlink(u32 v) {
    const Item& item = items_[v];
    (item.previous == kNone ? heads_[item.listed] : items_[item.previous].next) = item.next;
    if (item.next != kNone) items_[item.next].previous = item.previous;
  }

  Buffer<Item> items_;
  std::vector<u32> heads_;
  size_t top_ = 0;
};

u32 hub_degree(const Adjacency& in) {
  std::vector<u64> count(1);
  while (count.size() * count.size() <= in.n() || count.size() <= kUpdatesPerEdge)
    count.push_back(0);
  for (u32 v = 0; v < in.n(); ++v)
    if (in.degree(v) < count.size()) ++count[in.degree(v)];
  u32 degree = 0;
  for (u64 updates = 0; degree < count.size(); ++degree)
    if ((updates += count[degree] * degree * degree) > kUpdatesPerEdge * in.edges()) break;
  return degree;
}

}  // namespace

Buffer<u32> gorder(const Graph& graph) {
  const u32 hub = hub_degree(graph.in());
  UnitHeap heap(graph, degree_order(graph));
  CheckpointPacer pacer;
  const auto score_against = [&](u32 v, i32 points) {
    graph.for_each_neighbor(v, [&](u32 w) { heap.change(w, points); });
    for (u32 shared : graph.out()[v]) {
      const auto siblings = graph.in()[shared];
      if (siblings.size() >= hub) continue;
      for (u32 w : siblings) heap.change(w, points);
      pacer.spend(siblings.size());
    }
  };
  Buffer<u32> order(graph.n());
  for (u32 i = 0; i < graph.n(); ++i) {
    score_against(order[i] = heap.pop(), 1);
    if (i >= kWindow) score_against(order[i - kWindow], -1);
    pacer.spend(graph.degree(order[i]) + 1, 1);
  }
  return as_nodes(graph, std::move(order));
}

}  // namespace blest

// The orderings that cost about one search.
#include <algorithm>
#include <bit>
#include <numeric>

#include "graph/flood.hpp"
#include "ordering/ordering.hpp"
#include "support/interrupts.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

// Appends the component of order[begin] in breadth-first order, each vertex's children by rising
// degree if `sorted`, and gives its vertices the mark. Returns the end.
u32 add_component(const Graph& graph, u32* order, u32 begin, u8* marks, u8 mark, bool sorted) {
  const auto lighter = [&](u32 a, u32 b) {
    return std::pair(graph.degree(a), a) < std::pair(graph.degree(b), b);
  };
  return flood(graph, Direction::both, order, begin, marks, mark, [&](u32, u32 first, u32 end) {
    if (sorted && end - first > 1) std::sort(order + first, order + end, lighter);
  });
}

}  // namespace

// Heavy vertices go together, so that a light frontier vertex drags no hub's slices along. Within
// a class, the breadth-first order keeps the children of a hub together.
Buffer<u32> degree_order(const Graph& graph) {
  constexpr int kClasses = 64;
  const auto by_class = [&](const Buffer<u32>& vertices) {
    const auto class_of = [&](u32 v) { return std::countl_zero(graph.degree(v)); };
    u32 cursor[kClasses + 1] = {};
    for (u32 v : vertices) ++cursor[class_of(v)];
    std::exclusive_scan(cursor, cursor + kClasses + 1, cursor, 0u);
    Buffer<u32> sorted(graph.n());
    for (u32 v : vertices) sorted[cursor[class_of(v)]++] = v;
    return sorted;
  };
  Buffer<u32> order(graph.n());
  std::iota(order.begin(), order.end(), 0u);
  Buffer<u8> marks(graph.n());
  u32 placed = 0;
  for (u32 root : by_class(order)) {
    if (marks[root]) continue;
    order[placed] = root;
    placed = add_component(graph, order.data(), placed, marks.data(), 1, false);
  }
  return as_nodes(graph, by_class(order));
}

Buffer<u32> bfs_order(const Graph& graph) {
  Buffer<u32> order(graph.n());
  Buffer<u8> marks(graph.n());
  u32 placed = 0;
  CheckpointPacer pacer;
  for (u32 v = 0; v < graph.n(); ++v) {
    if (marks[v]) continue;
    order[placed] = v;
    placed = flood(graph, Direction::forward, order.data(), placed, marks.data(), 1,
                   [](u32, u32, u32) {});
    pacer.spend(1);
  }
  return as_nodes(graph, std::move(order));
}

// Each component starts from the last vertex that a first search reaches, which lies on its edge.
Buffer<u32> rcm_order(const Graph& graph) {
  Buffer<u32> order(graph.n());
  Buffer<u8> marks(graph.n());
  u32 placed = 0;
  CheckpointPacer pacer;
  for (u32 v = 0; v < graph.n(); ++v) {
    if (marks[v]) continue;
    order[placed] = v;
    order[placed] = order[add_component(graph, order.data(), placed, marks.data(), 1, false) - 1];
    placed = add_component(graph, order.data(), placed, marks.data(), 2, true);
    pacer.spend(1);
  }
  std::ranges::reverse(order);
  return as_nodes(graph, std::move(order));
}

u32 length_cap(const std::vector<u64>& count, u64 work) {
  u64 longer = 0;  // the total length of the lists that are longer than the cap
  for (size_t length = 1; length < count.size(); ++length) longer += count[length] * length;
  u32 cap = 0;
  while (longer && longer <= work) {
    work -= longer;
    ++cap;
    longer -= count[cap] * cap;
  }
  return longer ? cap : UINT32_MAX;
}

}  // namespace blest

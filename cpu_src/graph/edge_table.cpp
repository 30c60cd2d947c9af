// A stable counting sort puts each edge in its row, and one pass over the rows drops the repeats.
#include "graph/edge_table.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

constexpr size_t kAhead = 32;  // even, and within a buffer's slack

template <class T>
void truncate(Buffer<T>& buffer, size_t size) {
  if (!buffer || size == buffer.size()) return;
  Buffer<T> shorter(size);
  std::copy_n(buffer.begin(), size, shorter.begin());
  buffer = std::move(shorter);
}

// Calls visit(i) for each end that is a neighbour in the row of its edge's other end, i ^ 1.
// An undirected loop is listed once, under its head.
template <class Visit>
void for_each_neighbor_end(std::span<const u32> ends, Direction direction, Visit visit) {
  CheckpointPacer pacer;
  for (size_t tail = 0; tail < ends.size(); tail += 2) {
    if (direction != Direction::backward) visit(tail + 1);
    if (direction == Direction::backward ||
        (direction == Direction::both && ends[tail] != ends[tail + 1]))
      visit(tail);
    pacer.spend(2);
  }
}

TracedRows rows_with_repeats(u32 n, std::span<const u32> ends, Direction direction, Trace trace) {
  const auto row_of = [&](size_t end) { return ends[std::min(end, ends.size() - 1) ^ 1]; };
  TracedRows rows;
  Buffer<u64>& offsets = rows.adjacency.offsets = Buffer<u64>(size_t{n} + 1);
  u64* const cursors = offsets.data() + 1;  // each moves from its row's start to the next row's
  for_each_neighbor_end(ends, direction, [&](size_t end) {
    prefetch(&cursors[row_of(end + kAhead)]);
    ++cursors[row_of(end)];
  });
  u64 total = 0;
  for (u32 u = 0; u < n; ++u) total += std::exchange(cursors[u], total);

  Buffer<u32>& targets = rows.adjacency.targets = Buffer<u32>(total);
  if (trace == Trace::origins) rows.origins = Buffer<i64>(total);
  if (trace == Trace::last_edges) rows.last_edges = Buffer<u32>(total);
  for_each_neighbor_end(ends, direction, [&](size_t end) {
    prefetch(&cursors[row_of(end + 2 * kAhead)]);
    const u64 later = cursors[row_of(end + kAhead)];
    prefetch(&targets[later]);
    if (rows.last_edges) prefetch(&rows.last_edges[later]);
    const u64 place = cursors[row_of(end)]++;
    targets[place] = ends[end];
    if (rows.origins) rows.origins[place] = static_cast<i64>(end);
    if (rows.last_edges) rows.last_edges[place] = static_cast<u32>(end / 2);
  });
  return rows;
}

void drop_repeats(TracedRows& rows, std::span<const u32> ends, Trace trace) {
  auto& [offsets, targets] = rows.adjacency;
  if (trace == Trace::counts || trace == Trace::origins) rows.counts = Buffer<u32>(targets.size());
  Buffer<u64> listed_at(rows.adjacency.n());  // a neighbour's latest entry, plus one
  std::vector<i64> ungrouped;
  std::vector<u64> cursors;
  CheckpointPacer pacer;
  u64 kept = 0, begin = 0;
  for (u32 u = 0; u < rows.adjacency.n(); ++u) {
    const u64 first = kept, end = offsets[u + 1];
    for (u64 e = begin; e < end; ++e) {
      prefetch(&listed_at[targets[e + kAhead]]);
      const u32 v = targets[e];
      if (listed_at[v] <= first) {
        targets[kept] = v;
        listed_at[v] = ++kept;
      }
      if (rows.counts) ++rows.counts[listed_at[v] - 1];
      if (rows.last_edges) rows.last_edges[listed_at[v] - 1] = rows.last_edges[e];
      pacer.spend(1);
    }
    if (rows.origins && kept - first < end - begin) {  // bring each entry's edges together
      ungrouped.assign(&rows.origins[begin], &rows.origins[end]);
      cursors.resize(kept - first);
      std::exclusive_scan(&rows.counts[first], &rows.counts[kept], cursors.begin(), begin);
      for (i64 origin : ungrouped)
        rows.origins[cursors[listed_at[ends[origin]] - 1 - first]++] = origin;
    }
    offsets[u + 1] = kept;
    begin = end;
  }
  truncate(targets, kept);
  truncate(rows.counts, kept);
  truncate(rows.last_edges, kept);
}

}  // namespace

TracedRows rows_of_edges(u32 n, std::span<const u32> ends, Direction direction, Trace trace) {
  if (n > kMaxVertices) throw std::invalid_argument("a graph has 0 to 2**31 - 1 nodes");
  if (ends.size() % 2) throw std::invalid_argument("each edge needs two ends");
  if (trace != Trace::nothing && ends.size() / 2 > UINT32_MAX)
    throw std::invalid_argument("a table with keys or attributes has at most 2**32 - 1 rows");
  if (std::ranges::any_of(ends, [n](u32 node) { return node >= n; }))
    throw std::invalid_argument("an edge's end is out of range");
  TracedRows rows = rows_with_repeats(n, ends, direction, trace);
  drop_repeats(rows, ends, trace);
  return rows;
}

TracedRows induced_rows(const Graph& graph, bool backward, std::span<const u32> nodes,
                        u64 sort_above, bool with_origins) {
  const Adjacency& whole = graph.out(backward);
  Buffer<u32> renumbered(graph.n(), Pages::small);  // by vertex, plus one
  u64 most = 0;
  for (u32 i = 0; i < nodes.size(); ++i) {
    graph.check_vertex(nodes[i]);
    const u32 u = graph.vertex_of()[nodes[i]];
    if (std::exchange(renumbered[u], i + 1)) throw std::invalid_argument("a node is repeated");
    most += whole.degree(u);
  }

  TracedRows rows{{Buffer<u64>(nodes.size() + 1), Buffer<u32>(most)}, {}, {}, {}};
  if (with_origins) rows.origins = Buffer<i64>(most);
  std::vector<std::pair<u32, u32>> row;  // the neighbour, and its index in the whole row
  CheckpointPacer pacer;
  u64 kept = 0;
  for (size_t i = 0; i < nodes.size(); ++i) {
    const std::span<const u32> neighbors = whole[graph.vertex_of()[nodes[i]]];
    row.clear();
    for (u32 index = 0; index < neighbors.size(); ++index)
      if (const u32 v = renumbered[neighbors[index]]) row.emplace_back(v - 1, index);
    if (neighbors.size() > sort_above) std::ranges::sort(row);
    for (const auto& [v, index] : row) {
      if (with_origins) rows.origins[kept] = index;
      rows.adjacency.targets[kept++] = v;
    }
    rows.adjacency.offsets[i + 1] = kept;
    pacer.spend(neighbors.size() + 1);
  }
  truncate(rows.adjacency.targets, kept);
  truncate(rows.origins, kept);
  return rows;
}

Buffer<i64> node_degrees(const Graph& graph, bool directed, std::span<const u32> counts) {
  if (!counts.empty() && counts.size() != graph.out().edges())
    throw std::invalid_argument("one count for each entry");
  Buffer<i64> degrees(graph.n());
  CheckpointPacer pacer;
  u64 entry = 0;
  for (u32 node = 0; node < graph.n(); ++node) {
    const u32 u = graph.vertex_of()[node];
    for (u32 v : graph.out()[u]) {
      const i64 count = counts.empty() ? 1 : counts[entry++];
      degrees[node] += count;
      if (directed || v == u) degrees[graph.permutation()[v]] += count;
    }
    pacer.spend(graph.out().degree(u) + 1);
  }
  return degrees;
}

// Each head's row is first filled in the order of its tails, and then put in its own order.
Buffer<u32> places_in_tails(const Graph& graph) {
  const Adjacency &out = graph.out(), &in = graph.in();
  Buffer<u32> places(in.edges()), tails(in.edges()), filled(graph.n()), place_in(graph.n());
  CheckpointPacer pacer;
  for (u32 u = 0; u < graph.n(); ++u) {
    u32 place = 0;
    for (u32 v : out[u]) {
      const u64 entry = in.offsets[v] + filled[v]++;
      tails[entry] = u;
      places[entry] = place++;
    }
    pacer.spend(place + 1);
  }
  for (u32 v = 0; v < graph.n(); ++v) {
    const u64 begin = in.offsets[v], end = in.offsets[v + 1];
    for (u64 entry = begin; entry < end; ++entry) place_in[tails[entry]] = places[entry];
    for (u64 entry = begin; entry < end; ++entry) places[entry] = place_in[in.targets[entry]];
    pacer.spend(end - begin + 1);
  }
  return places;
}

}  // namespace blest

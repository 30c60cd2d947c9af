// A pass searches backwards from 64 targets at once, with a bit for each. Those are neighbouring
// columns, so what a pass learns of a vertex goes to one short stretch of its row.
#include "search/distance_matrix.hpp"

#include <bit>
#include <limits>
#include <stdexcept>

#include "support/interrupts.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr size_t kColumns = 64;
// Writing this many cells takes about 0.1 ms, which repays waking a thread.
constexpr u64 kThreadCells = 1 << 15;

// `corner` is the first row's cell in the column of the first target.
void fill_columns(const Adjacency& in, std::span<const u32> targets, const u32* row_of,
                  double* corner) {
  const size_t n = in.n();
  std::vector<u64> seen(n), arriving(n), fresh(n);
  std::vector<u32> frontier(n + 1), next(n + 1);
  const auto write = [&](size_t v, u64 columns, double distance) {
    double* const cells = corner + row_of[v] * n;
    for (; columns; columns &= columns - 1) cells[std::countr_zero(columns)] = distance;
  };
  size_t size = 0, missing = n * targets.size();
  for (u32 v : targets) {
    arriving[v] = u64{1} << size;
    next[size++] = v;
  }
  CheckpointPacer pacer;
  for (double level = 0; size; ++level) {
    frontier.swap(next);
    const std::span<const u32> active(frontier.data(), std::exchange(size, 0));
    for (size_t i = 0; u32 v : active) {
      const u64 columns = fresh[i++] = std::exchange(arriving[v], 0);
      seen[v] |= columns;
      missing -= static_cast<size_t>(std::popcount(columns));
      write(v, columns, level);
    }
    if (!missing) return;
    for (size_t i = 0; u32 v : active) {
      const u64 columns = fresh[i++];
      for (u32 u : in[v]) {
        const u64 before = arriving[u], after = before | (columns & ~seen[u]);
        arriving[u] = after;
        next[size] = u;
        size += (before == 0) & (after != 0);
      }
      pacer.spend(in.degree(v) + 1);
    }
  }
  const u64 all = ~u64{0} >> (kColumns - targets.size());
  for (size_t v = 0; v < n; ++v) write(v, all & ~seen[v], std::numeric_limits<double>::infinity());
}

}  // namespace

void fill_distance_matrix(const Graph& graph, std::span<const u32> order, std::span<double> out,
                          int threads) {
  const size_t n = graph.n();
  if (order.size() != n || out.size() != n * n)
    throw std::invalid_argument("the matrix needs a row and a column for each vertex");
  std::vector<u32> row_of(n, UINT32_MAX);
  for (u32 row = 0; u32 v : order) {
    graph.check_vertex(v);
    if (std::exchange(row_of[v], row++) != UINT32_MAX)
      throw std::invalid_argument("a vertex has two rows");
  }
  threads = threads_for(threads, out.size(), kThreadCells);
  parallel_ranges(threads, n, kColumns, [&](size_t begin, size_t end, int) {
    fill_columns(graph.in(), order.subspan(begin, end - begin), row_of.data(), &out[begin]);
    checkpoint(end - begin);
  });
}

}  // namespace blest

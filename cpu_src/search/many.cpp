#include "search/many.hpp"

#include <optional>
#include <stdexcept>

#include "search/cpu_bvss.hpp"
#include "support/interrupts.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr size_t kRowAlignment = 64;

class PassScratch {
 public:
  static u64 bytes(u32 n, u32 lanes) { return u64{n} * (3 * lanes / 8 + 1 + 4 * sizeof(u32)); }

  PassScratch(u32 n, u32 lanes) : flags_(n) {
    for (auto& rows : rows_) rows = Buffer<u8>(size_t{n} * lanes / 8 + kRowAlignment);
    for (auto& list : lists_) list = Buffer<u32>(n);
  }

  Pass pass(const Graph& graph, bool reverse) {
    return {rows_of(graph.out(reverse)),
            rows_of(graph.in(reverse)),
            graph.n(),
            aligned(0),
            aligned(1),
            aligned(2),
            flags_.data(),
            lists_[0].data(),
            lists_[1].data(),
            lists_[2].data(),
            lists_[3].data(),
            [] { checkpoint(); }};
  }

 private:
  void* aligned(int matrix) {
    u8* start = rows_[matrix].data();
    return start + -reinterpret_cast<std::uintptr_t>(start) % kRowAlignment;
  }

  Buffer<u8> rows_[3], flags_;
  Buffer<u32> lists_[4];
};

}  // namespace

void sweep(const Graph& graph, bool reverse, std::span<const u32> sources,
           std::span<const double> bases, Totals totals, int threads, u64 memory) {
  if (bases.size() != sources.size()) throw std::invalid_argument("one base for each source");
  for (u32 source : sources) graph.check_vertex(source);
  if (sources.empty()) return;
  const bool wide =
      sources.size() > kNarrowPass && PassScratch::bytes(graph.n(), kWidePass) <= memory;
  const u32 lanes = wide ? kWidePass : kNarrowPass;
  threads = threads_for(std::max(threads, 1), memory, PassScratch::bytes(graph.n(), lanes));
  std::vector<std::optional<PassScratch>> spaces(threads);
  parallel_ranges(threads, sources.size(), lanes, [&](size_t begin, size_t end, int worker) {
    if (!spaces[worker]) spaces[worker].emplace(graph.n(), lanes);
    steps().sweep(spaces[worker]->pass(graph, reverse), lanes, &sources[begin], &bases[begin],
                  static_cast<u32>(end - begin),
                  {totals.reach + begin, totals.distance_sum + begin, totals.harmonic_sum + begin,
                   totals.farthest + begin});
    checkpoint(end - begin);
  });
}

// Grows a ball through untaken vertices until it fills a group, then starts the next at the oldest
// vertex left on a rim. Each vertex is expanded once, so the cost is that of one search.
Buffer<u32> group_sources(const Graph& graph, std::span<const u32> sources, u32 group) {
  if (!group || sources.size() >= UINT32_MAX) throw std::invalid_argument("too many sources");
  Buffer<u32> first_at(graph.n()), next_same(sources.size());  // lists of indices, plus one
  for (size_t i = sources.size(); i--;) {
    graph.check_vertex(sources[i]);
    next_same[i] = std::exchange(first_at[sources[i]], static_cast<u32>(i + 1));
  }
  constexpr u32 kTaken = UINT32_MAX;
  Buffer<u32> result(sources.size()), last_ball(graph.n());
  std::vector<u32> rim, ball;
  size_t placed = 0, next_rim = 0, next_source = 0;
  CheckpointPacer pacer;
  for (u32 number = 1; placed < sources.size(); ++number) {
    u32 seed;
    do seed = next_rim < rim.size() ? rim[next_rim++] : sources[next_source++];
    while (last_ball[seed] == kTaken);
    ball.assign(1, seed);
    last_ball[seed] = number;
    const size_t full = std::min(sources.size(), (placed / group + 1) * group);
    for (size_t i = 0; i < ball.size() && placed < full; ++i) {
      const u32 v = ball[i];
      last_ball[v] = kTaken;
      for (u32 at = first_at[v]; at; at = next_same[at - 1]) result[placed++] = at - 1;
      graph.for_each_neighbor(v, [&](u32 w) {
        if (last_ball[w] >= number) return;
        if (!last_ball[w]) rim.push_back(w);
        last_ball[w] = number;
        ball.push_back(w);
      });
      pacer.spend(graph.degree(v) + 1);
    }
  }
  return result;
}

}  // namespace blest

#include "search/harmonic.hpp"

#include <bit>
#include <mutex>
#include <stdexcept>

#include "graph/flood.hpp"

namespace blest {
namespace {

// Planes for distances up to 15, which most social graphs keep to. A deeper search gets this many
// more at each try.
constexpr u32 kPlanesPerTry = 4;

bool same_exponent(double a, double b) {
  return (std::bit_cast<u64>(a) ^ std::bit_cast<u64>(b)) >> 52 == 0;
}

// What `total += term` gives when done `count` times. Between two powers of two, each addition
// moves the total by the same step. Only the first may differ, as a tie rounds to an even total.
double add_repeatedly(double total, double term, u32 count) {
  while (count) {
    const double before = std::exchange(total, total + term), step = (total + term) - total;
    u32 jump = --count;
    while (jump && !same_exponent(before, total + step * jump)) jump /= 2;
    total += step * jump;
    count -= jump;
  }
  return total;
}

// For each vertex, its index in `vertices` plus one, or 0.
Buffer<u32> places_in(std::span<const u32> vertices, const Graph& graph) {
  Buffer<u32> places(graph.n(), Pages::small);
  for (u32 place = 0; u32 v : vertices) {
    graph.check_vertex(v);
    if (std::exchange(places[v], ++place)) throw std::invalid_argument("a vertex is repeated");
  }
  return places;
}

}  // namespace

// How many planes a pass needs shows only as it runs. It gets all that fit in its thread's share of
// the memory. If they prove too few, the remaining passes are planned again with more.
Buffer<double> sums_in_order(ManySearches job, std::span<const u32> order) {
  const u32 n = job.graph.n();
  if (order.size() != n) throw std::invalid_argument("the order must list every vertex");
  Buffer<u32> rank_of = places_in(order, job.graph);
  for (u32& rank : rank_of) --rank;
  Buffer<double> reciprocals(n), sums(job.sources.size());
  for (u32 distance = 1; distance < n; ++distance) reciprocals[distance] = 1.0 / distance;
  job.memory -= std::min<u64>(job.memory, rank_of.bytes() + reciprocals.bytes());

  const u32 most_planes = std::bit_width(n);
  double* unwritten = sums.data();
  for (u32 planes = 0; !job.sources.empty();) {
    planes = std::min(planes + kPlanesPerTry, most_planes);
    PassPlan plan = plan_passes(job, planes);
    while (planes < most_planes &&
           PassScratch::bytes(n, plan.lanes, planes + 1) <= job.memory / plan.threads)
      plan.more_matrices = ++planes;

    std::mutex lock;
    size_t done = job.sources.size();  // all sources before it have their sums
    std::atomic<bool> too_deep{false};
    for_each_pass(job, plan, [&](const Pass& pass, size_t first, void* matrices) {
      Buffer<u64> rank_bits(ceil_div(n, 64), Pages::small);
      const OrderedSums ordered{.order = order.data(),
                                .rank_of = rank_of.data(),
                                .reciprocals = reciprocals.data(),
                                .rank_bits = rank_bits.data(),
                                .planes = matrices,
                                .stride = PassScratch::stride(n),
                                .plane_count = planes};
      if (!too_deep && steps().sum_in_order(pass, ordered, unwritten + first))
        return checkpoint(pass.source_count);
      too_deep = true;
      const std::lock_guard held(lock);
      done = std::min(done, first);
    });
    job.sources = job.sources.subspan(done);
    unwritten += done;
  }
  return sums;
}

Buffer<double> sums_nearest_first(const ManySearches& job) {
  Buffer<double> sums(job.sources.size());
  for_each_layer(job, [&](size_t source, u32 level, u32 size) {
    if (level) sums[source] = add_repeatedly(sums[source], 1.0 / level, size);
  });
  return sums;
}

Buffer<double> sums_between(const Graph& graph, std::span<const u32> origins,
                            std::span<const u32> targets, bool directed) {
  const bool from_targets = targets.size() < origins.size();
  const Direction direction = from_targets && directed ? Direction::backward : Direction::forward;
  const auto sources = from_targets ? targets : origins;
  const Buffer<u32> places = places_in(from_targets ? origins : targets, graph);
  Buffer<double> sums(targets.size());
  Buffer<u32> order(graph.n(), Pages::small), levels(graph.n(), Pages::small);
  Buffer<u8> marks(graph.n(), Pages::small);
  CheckpointPacer pacer;
  for (size_t i = 0; i < sources.size(); ++i) {
    graph.check_vertex(order[0] = sources[i]);
    const u32 end = flood(graph, direction, order.data(), 0, marks.data(), 1,
                          [&](u32 parent, u32 first, u32 last) {
                            std::fill(&levels[first], &levels[last], levels[parent] + 1);
                          });
    marks[order[0]] = 0;
    for (u32 rank = 1; rank < end; ++rank) {
      marks[order[rank]] = 0;
      if (const u32 place = places[order[rank]])
        sums[from_targets ? i : place - 1] += 1.0 / levels[rank];
    }
    pacer.spend(end, 1);
  }
  return sums;
}

double add_layers(double total, std::span<const u32> sizes, size_t width,
                  std::span<const u32> rows) {
  CheckpointPacer pacer;
  for (u32 row : rows) {
    if (!width || row >= sizes.size() / width) throw std::invalid_argument("no such row");
    const auto layers = sizes.subspan(row * width, width);
    u32 level = 1;
    for (; level < width && layers[level]; ++level)
      total = add_repeatedly(total, 1.0 / level, layers[level]);
    pacer.spend(level);
  }
  return total;
}

}  // namespace blest

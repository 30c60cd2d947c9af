// Searches from several near sources at once, each in a lane of a vector.
//
// A scan of a vertex relaxes its row in all lanes, and a vertex is queued again whenever a lane
// falls. Rounding is monotonic, so the distances end with the bits of Dijkstra's. Near sources
// share most of their paths, and most vertices are scanned once.
//
// A vertex is queued under its least distance, so that a correction overtakes the front before it
// can spread. After a few scans it is queued under the least that has fallen, which is final when
// its turn comes. That bounds the work where the sources are far apart.
#include "search/lanes.hpp"

#include <numeric>

#include "search/many.hpp"
#include "steps/steps.hpp"
#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"
#include "weights/array_space.hpp"

namespace blest {
namespace {

class LaneSearch {
 public:
  explicit LaneSearch(const Column& column)
      : column_(column),
        storage_(column.rows().n() * sizeof(Lanes)),
        // Into the buffer's slack, if that is needed to align it.
        distances_(reinterpret_cast<Lanes*>(
            storage_.data() + -reinterpret_cast<std::uintptr_t>(storage_.data()) % alignof(Lanes))),
        keys_(column.rows().n()),
        scans_(column.rows().n()) {
    for (u32 v = 0; v < keys_.size(); ++v) forget(v);
  }
  // Its arrays, and about as much as its queue and its lists take.
  static u64 bytes(u32 n) { return n * u64{sizeof(Lanes) + 64}; }

  void run(std::span<const u32> sources) {
    for (u32 v : reached) forget(v);
    reached.clear();
    queue_.reset(kBuckets, std::min(column_.most, kRingMeans * column_.mean));
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      distances_[sources[lane]].of[lane] = 0;
      enqueue({0, 0, sources[lane]});
    }
    const Adjacency& rows = column_.rows();
    const auto relax = steps().relax_lanes;
    while (!queue_.empty()) {
      const u32 tail = queue_.pop();
      if (std::exchange(keys_[tail], kScanned) == kScanned) continue;
      scans_[tail] += scans_[tail] < kEagerScans;
      const u64 begin = rows.offsets[tail], degree = rows.degree(tail);
      if (improved_.size() < degree) improved_.resize(degree);
      const size_t count = relax(distances_, tail, &rows.targets[begin], &column_.values[begin],
                                 degree, improved_.data());
      for (size_t i = 0; i < count; ++i) enqueue(improved_[i]);
      pacer_.spend(degree + 1);
    }
    if (reached.size() == rows.n()) std::iota(reached.begin(), reached.end(), 0u);  // reads faster
  }

  LaneTotals totals() const {
    LaneTotals totals{};
    steps().total_lanes(distances_, reached.data(), reached.size(), totals);
    return totals;
  }

  // Calls visit(vertex, distance) for what one lane has reached.
  template <class Visit>
  void for_each(size_t lane, Visit visit) const {
    for (u32 v : reached)
      if (distances_[v].of[lane] < kFar) visit(v, distances_[v].of[lane]);
  }

  // Counts the distances into as many equal ranges as there are distances, then sorts within those.
  std::span<const double> ascending(size_t lane, const LaneTotals& totals) {
    const size_t size = static_cast<size_t>(totals.reach.of[lane]);
    const double scale = static_cast<double>(size) / std::max(totals.farthest.of[lane], 1e-290);
    const auto range_of = [=](double distance) { return static_cast<u32>(distance * scale); };
    unsorted_.resize(size);
    sorted_.resize(size);
    starts_.assign(size + 2, 0);
    double* next = unsorted_.data();
    for_each(lane, [&](u32, double distance) { ++starts_[range_of(*next++ = distance)]; });
    u32 placed = 0, fullest = 0;
    for (u32& start : starts_) fullest = std::max(fullest, start), start = placed += start;
    for (double distance : unsorted_) sorted_[--starts_[range_of(distance)]] = distance;
    double* const sorted = sorted_.data();
    for (size_t range = 0; fullest > kShortRange && range <= size; ++range)
      if (starts_[range + 1] - starts_[range] > kShortRange)
        std::sort(sorted + starts_[range], sorted + starts_[range + 1]);
    for (int pass = 0; pass < 2;
         ++pass) {  // with no branch, these leave the next loop little to do
      double greatest = sorted[0];
      for (size_t i = 1; i < size; ++i) {
        sorted[i - 1] = std::min(greatest, sorted[i]);
        greatest = std::max(greatest, sorted[i]);
      }
      sorted[size - 1] = greatest;
    }
    for (size_t i = 1; i < size; ++i)
      for (size_t at = i; at && sorted[at] < sorted[at - 1]; --at)
        std::swap(sorted[at], sorted[at - 1]);
    pacer_.spend(reached.size());
    return sorted_;
  }

  std::vector<u32> reached;  // by any lane

 private:
  static constexpr double kScanned = std::numeric_limits<double>::max();  // a key, as is kFar
  static constexpr size_t kBuckets = 4096;  // with the next, the queue's shape in array_space.hpp
  static constexpr double kRingMeans = 8;
  static constexpr u8 kEagerScans = 2;
  static constexpr u32 kShortRange = 24;  // distances that an insertion sort orders fastest

  void forget(u32 v) {
    std::ranges::fill(distances_[v].of, kFar);
    keys_[v] = kFar;
    scans_[v] = 0;
  }

  void enqueue(const Improved& improved) {
    const u32 v = improved.vertex;
    const double key = scans_[v] < kEagerScans ? improved.least : improved.least_fallen;
    if (key >= keys_[v]) return;
    if (keys_[v] == kFar) reached.push_back(v);
    queue_.push(keys_[v] = key, v);
  }

  const Column& column_;
  Buffer<u8> storage_;
  Lanes* distances_;
  Buffer<double> keys_;
  Buffer<u8> scans_;
  BucketQueue queue_;
  std::vector<Improved> improved_;
  std::vector<double> unsorted_, sorted_;
  std::vector<u32> starts_;
  CheckpointPacer pacer_;
};

// The indices of the sources, in preorder of the tree of shortest paths from the best-connected
// vertex. Those that it does not reach come last, in balls.
Buffer<u32> near_together(const Column& column, std::span<const u32> sources) {
  const Adjacency& rows = column.rows();
  Buffer<u32> order = group_sources(*column.graph, sources, kSourceLanes);
  if (sources.size() <= kSourceLanes) return order;
  u32 hub = 0;
  for (u32 v = 0; v < rows.n(); ++v) hub = rows.degree(v) > rows.degree(hub) ? v : hub;
  ArraySpace tree(rows.n());
  tree.reset(column);
  tree.add_source(hub);
  std::vector<u32> settled;
  for (Dijkstra search(tree); !tree.empty();)
    if (const u32 id = search.settle_next(); id != kNoId) {
      settled.push_back(id);
      search.relax(id, DijkstraVisitor());
    }
  std::vector<u32> size(settled.size(), 1), place(settled.size());  // first, within the parent's
  for (size_t rank = settled.size(); --rank;) {
    const u32 id = settled[rank], parent = tree.labels[id].parent;
    place[id] = std::exchange(size[parent], size[parent] + size[id]);
  }
  for (u32 id : std::span(settled).subspan(1)) place[id] += place[tree.labels[id].parent];
  std::ranges::stable_sort(order, {}, [&](u32 index) {
    const u32 id = tree.id_of(sources[index]);
    return id == kNoId ? kNoId : place[id];
  });
  return order;
}

// Calls use(search, its totals, lane, index of the source) for each source.
template <class Use>
void search_all(const Column& column, std::span<const u32> sources, int threads, u64 memory,
                Use use) {
  if (column.least < 0 || column.hides_edges || column.has_infinity)
    throw std::invalid_argument("the weights must be finite and not negative");
  constexpr u64 kThreadWork = 1 << 16;  // vertices and edges that repay waking a thread
  const Adjacency& rows = column.rows();
  const Buffer<u32> order = near_together(column, sources);
  threads = threads_for(threads, (rows.n() + rows.edges()) * sources.size(), kThreadWork);
  threads = threads_for(threads, memory, LaneSearch::bytes(rows.n()) + 1);
  std::vector<std::unique_ptr<LaneSearch>> searches(threads);
  parallel_ranges(threads, sources.size(), kSourceLanes, [&](size_t begin, size_t end, int worker) {
    auto& search = searches[worker];
    if (!search) search = std::make_unique<LaneSearch>(column);
    u32 group[kSourceLanes];
    for (size_t i = begin; i < end; ++i) group[i - begin] = sources[order[i]];
    search->run({group, end - begin});
    const LaneTotals totals = search->totals();
    for (size_t i = begin; i < end; ++i) use(*search, totals, i - begin, order[i]);
    checkpoint(end - begin);
  });
}

// A source's least distance above 0 is at least this.
double nearest(const Column& column, u32 source) {
  const u64* const offsets = &column.rows().offsets[source];
  double least = kFar;
  for (u64 at = offsets[0]; at < offsets[1]; ++at) least = std::min(least, column.values[at]);
  return least;
}

}  // namespace

void RunningSum::add(std::span<const double> terms) {
  auto [total, lost] = *this;
  for (double term : terms) {
    const double before = std::exchange(total, total + term);
    lost += (std::max(before, term) - total) + std::min(before, term);
  }
  *this = {total, lost};
}

Buffer<double> distance_totals(const Column& column, std::span<const u32> sources,
                               Summation summation, int threads, u64 memory) {
  Buffer<double> found(3 * sources.size());
  const auto use = [&](LaneSearch& search, const LaneTotals& totals, size_t lane, size_t index) {
    RunningSum total{totals.sum.of[lane], totals.error.of[lane]};
    // Each rounding error is a multiple of the last bit of the least term, and at most half the
    // last bit of the sum. If a double holds all of them exactly, their order does not matter.
    const bool is_exact =
        totals.reach.of[lane] * total.sum < nearest(column, sources[index]) * 0x1p52;
    if (summation == Summation::plain || (summation == Summation::compensated && !is_exact))
      (total = {}).add(search.ascending(lane, totals));
    found[3 * index] = totals.reach.of[lane];
    found[3 * index + 1] = summation == Summation::plain ? total.sum : total.sum + total.error;
    found[3 * index + 2] = totals.farthest.of[lane];
  };
  search_all(column, sources, threads, memory, use);
  return found;
}

std::vector<DistanceRow> distance_rows(const Column& column, std::span<const u32> sources,
                                       bool ascending, int threads, u64 memory) {
  std::vector<DistanceRow> rows(sources.size());
  const auto use = [&](LaneSearch& search, const LaneTotals& totals, size_t lane, size_t index) {
    const size_t size = static_cast<size_t>(totals.reach.of[lane]);
    DistanceRow& row = rows[index] = {Buffer<u32>(ascending ? 0 : size), Buffer<double>(size)};
    if (ascending) {
      std::ranges::copy(search.ascending(lane, totals), row.distances.data());
      return;
    }
    search.for_each(lane, [&row, at = size_t{0}](u32 vertex, double distance) mutable {
      row.vertices[at] = vertex;
      row.distances[at++] = distance;
    });
  };
  search_all(column, sources, threads, memory, use);
  return rows;
}

}  // namespace blest

#include "search/arrange.hpp"

#include <numeric>
#include <stdexcept>

#include "support/prefetch.hpp"
#include "support/pulse.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// The cost of fetching a row, in edges scanned, and how many times lighter than its parents a
// layer must be to look for them itself. Measured on the benchmark's social graphs.
constexpr u64 kRowCost = 16;
constexpr u64 kLighter = 4;
constexpr u64 kFewEdges = 512;  // too few to repay the allocations of that method

constexpr u64 kEdgesPerThread = 1 << 15;
constexpr int kMaxScanningThreads = 4;  // more find the same children over and over
constexpr size_t kRunsPerThread = 16;
constexpr size_t kChildGrain = 512;
constexpr u32 kAhead = 8;

u64 weight(const Layer& layer) { return layer.edges + kRowCost * layer.vertices; }

// Takes v out of the bitmap, and tells whether it was there.
bool take(u64* bitmap, u32 v) {
  const u64 word = bitmap[v / 64];
  bitmap[v / 64] = word & ~(u64{1} << v % 64);
  return word >> v % 64 & 1;
}

}  // namespace

Arrangement::Arrangement(const Search& search, Order order)
    : search_(search),
      order_(order),
      space_(search.layout().arrange_space.take(search.layout().graph->n())) {}

Arrangement::~Arrangement() {
  if (!intact_) return;
  clear_priorities();
  search_.layout().arrange_space.keep(std::move(space_));
}

Trail Arrangement::trail() const {
  const Layout& layout = search_.layout();
  return {layout.graph.get(), layout.reverse ? Direction::backward : Direction::forward,
          space_->order.data(), order_ == Order::tree ? space_->parents.data() : nullptr};
}

void Arrangement::extend(size_t layers) {
  if (!intact_ || layers > search_.layers().size()) throw std::logic_error("no such layer");
  intact_ = false;
  Pacer pacer;
  for (size_t level = this->layers(); level < layers; ++level) {
    const Layer& layer = search_.layers()[level];
    const u32 end = starts_.back();
    u32* const out = &space_->order[end];
    if (order_ == Order::nodes) {
      sort_by_node(layer, out);
    } else if (level == 0) {
      std::ranges::copy(search_.sources(), out);
    } else {
      const Layer& above = search_.layers()[level - 1];
      const u32 begin = end - above.vertices;
      search_.copy_to(layer, space_->pending.data());
      Parents parents{{&space_->order[begin], above.vertices}, nullptr, begin, above.edges};
      if (layer.vertices < above.vertices && above.edges > kFewEdges &&
          weight(layer) * kLighter < weight(above))
        parents = first_parents(parents, layer);
      const size_t found =
          order_ == Order::tree ? scan_with_parents(parents, layer) : scan(parents, layer);
      if (found != layer.vertices) throw std::logic_error("a layer has a vertex with no parent");
    }
    starts_.push_back(end + layer.vertices);
    pacer.spend(weight(layer) / 4);
  }
  intact_ = true;
}

// Sorts through a bitmap of node indices, with `priority` as the bitmap of its non-empty words.
void Arrangement::sort_by_node(const Layer& layer, u32* out) {
  const Graph& graph = *search_.layout().graph;
  const size_t groups = ceil_div(space_->pending.size(), 32);
  u32* end = out;
  if (layer.vertices * size_t{32} < groups) {
    search_.for_each_vertex(layer, [&](u32 v) { *end++ = graph.permutation()[v]; });
    std::sort(out, end);
  } else {
    u64* const words = space_->pending.data();
    u32* const used = space_->priority.data();
    search_.for_each_vertex(layer, [&](u32 v) {
      const u32 node = graph.permutation()[v];
      words[node / 64] |= u64{1} << node % 64;
      used[node / 64 / 32] |= 1u << node / 64 % 32;
    });
    for (size_t group = 0; group < groups; ++group)
      for (u32 some = std::exchange(used[group], 0); some; some &= some - 1) {
        const size_t w = group * 32 + std::countr_zero(some);
        for (u64 bits = std::exchange(words[w], 0); bits; bits &= bits - 1)
          *end++ = static_cast<u32>(w * 64 + std::countr_zero(bits));
      }
  }
  for (; out < end; ++out) *out = graph.positions()[*out];
}

// Each thread scans runs of parents, in rising order, against a copy of the layer. A child that
// several find belongs to the earliest run.
size_t Arrangement::scan(const Parents& chosen, const Layer& layer) {
  const Rows rows = rows_of(search_.layout().out());
  const u32* const parents = chosen.vertices.data();
  u32* const out = &space_->order[starts_.back()];
  u64* const pending = space_->pending.data();
  const size_t count = chosen.vertices.size(), words = space_->pending.size();
  const int threads = threads_for(std::min(search_.threads(), kMaxScanningThreads),
                                  chosen.edges + kRowCost * count, kEdgesPerThread + words);
  if (threads == 1 || count < 2)
    return steps().discover(rows, parents, count, pending, out, layer.vertices);

  auto& scanners = space_->scanners;
  while (std::ssize(scanners) < threads) scanners.emplace_back(search_.layout().graph->n());
  for (auto& scanner : scanners) scanner.found = SIZE_MAX;
  const size_t grain = ceil_div(count, threads * kRunsPerThread);
  std::vector<std::span<const u32>> runs(ceil_div(count, grain));
  parallel_ranges(threads, count, grain, [&](size_t first, size_t last, int worker) {
    ArrangeSpace::Scanner& mine = scanners[worker];
    if (mine.found == SIZE_MAX) {
      std::copy_n(pending, words, mine.pending.data());
      mine.found = 0;
    }
    if (mine.found == layer.vertices) return;
    u32* const children = &mine.children[mine.found];
    const size_t found = steps().discover(rows, parents + first, last - first, mine.pending.data(),
                                          children, layer.vertices - mine.found);
    runs[first / grain] = {children, found};
    mine.found += found;
  });
  size_t found = 0;
  for (std::span<const u32> run : runs)
    for (u32 child : run) {
      out[found] = child;
      found += take(pending, child);
    }
  return found;
}

size_t Arrangement::scan_with_parents(const Parents& chosen, const Layer& layer) {
  const Adjacency& out = search_.layout().out();
  u32 *const children = &space_->order[starts_.back()], *const parents =
                                                            &space_->parents[starts_.back()];
  const size_t count = chosen.vertices.size();
  size_t found = 0;
  for (size_t i = 0; i < count && found < layer.vertices; ++i) {
    if (i + 2 * kAhead < count) prefetch(&out.offsets[chosen.vertices[i + 2 * kAhead]]);
    if (i + kAhead < count) prefetch(out[chosen.vertices[i + kAhead]].data());
    const u32 rank = chosen.ranks ? chosen.ranks[i] : chosen.first_rank + static_cast<u32>(i);
    for (u32 child : out[chosen.vertices[i]]) {
      children[found] = child;
      parents[found] = rank;
      found += take(space_->pending.data(), child);
    }
  }
  return found;
}

// Each child finds its first parent among `all`, and only those parents are left to scan.
Arrangement::Parents Arrangement::first_parents(const Parents& all, const Layer& layer) {
  u32* const priority = space_->priority.data();
  u32* const children = &space_->order[starts_.back()];
  u32* const best = &space_->parents[starts_.back()];
  const auto count = static_cast<u32>(all.vertices.size());

  u32* last = children;
  search_.for_each_vertex(layer, [&](u32 v) { *last++ = v; });
  // A child has no predecessor in an earlier layer, so the priorities given there may stay.
  for (u32 i = 0; i < count; ++i) priority[all.vertices[i]] = count - i;
  prioritised_.push_back(all.vertices);
  parallel_ranges(threads_for(search_.threads(), weight(layer), kEdgesPerThread), layer.vertices,
                  kChildGrain, [&](size_t first, size_t stop, int) {
                    steps().first_parents(rows_of(search_.layout().in()), children + first,
                                          stop - first, priority, best + first);
                  });

  std::vector<u64> is_first(count / 64 + 1);  // index `count` would mean an orphan
  for (u32 i = 0; i < layer.vertices; ++i)
    is_first[(count - best[i]) / 64] |= u64{1} << (count - best[i]) % 64;
  u32 *const heads = space_->heads.data(), *const ranks = space_->head_ranks.data();
  size_t kept = 0;
  for (size_t w = 0; w < is_first.size(); ++w)
    for (u64 bits = is_first[w]; bits; bits &= bits - 1) {
      const auto i = static_cast<u32>(w * 64 + std::countr_zero(bits));
      if (i == count) break;
      heads[kept] = all.vertices[i];
      ranks[kept++] = all.first_rank + i;
    }
  return {{heads, kept}, ranks, 0, all.edges / count * kept};
}

void Arrangement::clear_priorities() {
  for (std::span<const u32> vertices : std::exchange(prioritised_, {})) {
    if (vertices.size() > space_->priority.size() / 16) {  // a sweep beats so many scattered stores
      std::ranges::fill(space_->priority, 0u);
      return;
    }
    for (u32 v : vertices) space_->priority[v] = 0;
  }
}

Adjacency Arrangement::all_parents() {
  if (!intact_) throw std::logic_error("the arrangement was interrupted");
  intact_ = false;
  clear_priorities();
  const Adjacency& out = search_.layout().out();
  const u32* const order = space_->order.data();
  u32* const rank_of = space_->priority.data();  // 0, a source's rank, is in no later layer
  const u32 count = starts_.back();
  for (u32 rank = 0; rank < count; ++rank) rank_of[order[rank]] = rank;

  std::vector<std::pair<u32, u32>> links;
  Adjacency result{Buffer<u64>(size_t{count} + 1), {}};
  Pacer pacer;
  for (size_t level = 0; level + 1 < layers(); ++level)
    for (u32 rank = starts_[level]; rank < starts_[level + 1]; ++rank) {
      for (u32 child : out[order[rank]])
        if (rank_of[child] >= starts_[level + 1]) links.emplace_back(rank_of[child], rank);
      pacer.spend(out.degree(order[rank]) + 1);
    }
  for (u32 rank = 0; rank < count; ++rank) rank_of[order[rank]] = 0;
  intact_ = true;

  for (auto [child, parent] : links) ++result.offsets[child];
  std::partial_sum(result.offsets.begin(), result.offsets.end(), result.offsets.begin());
  result.targets = Buffer<u32>(links.size());
  for (size_t i = links.size(); i--;)
    result.targets[--result.offsets[links[i].first]] = links[i].second;
  return result;
}

}  // namespace blest

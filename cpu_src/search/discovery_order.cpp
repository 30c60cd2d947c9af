#include "search/discovery_order.hpp"

#include <stdexcept>

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// Costs in edges scanned, measured on the benchmark's social graphs: fetching a row, and what
// sorting a layer by its own edges spends on each parent. That method must also promise a margin,
// since a layer's edges are estimates.
constexpr u64 kRowCost = 12;
constexpr u64 kPriorityCost = 4;
constexpr u64 kMarginPercent = 130;
constexpr u64 kFewEdges = 512;  // too few to repay its set-up
// A level is thick if it has so many edges, and such a share of the graph's. Shares from a quarter
// to a twelfth took about the same time on the social graphs.
constexpr u64 kThickEdges = 1 << 13, kThickShare = 6;
constexpr u64 kMarksPerVertexLeft = 3;
// Short rows are made once a search has reached this share of the vertices.
constexpr u64 kShortRowsShare = 32;

constexpr u64 kEdgesPerThread = 1 << 15;
constexpr int kMaxScanningThreads = 4;  // more find the same children over and over
constexpr size_t kSampledParents = 256;
constexpr size_t kChildGrain = 512;
constexpr u32 kAhead = 8;

constexpr char kOrphan[] = "a layer has a vertex with no parent";

u64 weight(const Layer& layer) { return layer.edges + kRowCost * layer.vertices; }

// Cuts the parents into runs that cost about the same to scan, judging by a sample.
std::vector<std::span<const u32>> even_runs(std::span<const u32> parents, const Adjacency& out,
                                            int count) {
  const size_t stride = ceil_div(parents.size(), kSampledParents);
  std::vector<u64> costs{0};
  for (size_t i = 0; i < parents.size(); i += stride)
    costs.push_back(costs.back() + kRowCost + out.degree(parents[i]));
  std::vector<std::span<const u32>> runs;
  size_t begin = 0;
  for (int run = 1; run <= count; ++run) {
    const auto samples =
        std::ranges::lower_bound(costs, costs.back() * run / count) - costs.begin();
    const size_t end = std::min(parents.size(), stride * samples);
    runs.push_back(parents.subspan(begin, end - begin));
    begin = end;
  }
  return runs;
}

// Takes v out of the bitmap, and tells whether it was there.
bool take(u64* bitmap, u32 v) {
  const u64 word = bitmap[v / 64];
  bitmap[v / 64] = word & ~(u64{1} << v % 64);
  return word >> v % 64 & 1;
}

// The end of the order, to which a thin level appends the unmarked vertices that it meets.
template <bool kParents>
struct Appender {
  // There is no branch on the mark, which would often be mispredicted.
  void meet(u32 child, size_t parent) {
    const u8 marked = std::exchange(marks[child], 1);
    order[size] = child;
    if (kParents) parents[size] = static_cast<u32>(parent);
    size += 1u - marked;
  }

  u8* marks;
  u32 *order, *parents;
  size_t size;
};

// Each of these two scans the rows of the ranks from `begin` on, and returns the order's new end.
// Past that end, the order holds vertices from earlier searches, or zeros, which are safe to fetch.
template <bool kParents>
u32 scan_short_rows(const Adjacency& out, const u32* short_rows, Appender<kParents> next,
                    u32 begin) {
  for (size_t rank = begin, end = next.size; rank < end; ++rank) {
    prefetch(short_rows + size_t{next.order[rank + 3 * kAhead]} * ShortRows::kWidth);
    const size_t v = next.order[rank];
    u32 row[ShortRows::kWidth];
    std::copy_n(short_rows + v * ShortRows::kWidth, ShortRows::kWidth, row);
    if (row[ShortRows::kWidth - 1] != ShortRows::kTooLong) [[likely]]
      for (u32 child : row) next.meet(child, rank);
    else
      for (u32 child : out[v]) next.meet(child, rank);
  }
  return static_cast<u32>(next.size);
}

// Rows of uneven length go through a buffer in blocks, so that few loops end unforeseen. Most of
// their entries are marked already, and a first pass drops those without writing a mark.
template <bool kParents>
u32 scan_rows(const Adjacency& out, Appender<kParents> next, u32 begin) {
  constexpr size_t kBlock = 16, kBuffer = 512;
  const u64* const offsets = out.offsets.data();
  const u32* const targets = out.targets.data();
  u32 heads[kBuffer + kBlock], tails[kBuffer + kBlock];
  size_t filled = 0;
  const auto meet_all = [&]() BLEST_ALWAYS_INLINE {
    size_t kept = 0;
    for (size_t i = 0; i < filled; ++i) {
      const u32 head = heads[i];
      heads[kept] = head;
      if (kParents) tails[kept] = tails[i];
      kept += 1u - next.marks[head];
    }
    for (size_t i = 0; i < kept; ++i) next.meet(heads[i], kParents ? tails[i] : 0);
    filled = 0;
  };
  for (size_t rank = begin, end = next.size; rank < end; ++rank) {
    prefetch(offsets + next.order[rank + 4 * kAhead]);
    prefetch(targets + offsets[next.order[rank + 2 * kAhead]]);
    const u64 stop = offsets[next.order[rank] + 1];
    for (u64 at = offsets[next.order[rank]]; at < stop; at += kBlock) {
      platform::copy_bytes<kBlock * sizeof(u32)>(heads + filled, targets + at);
      if (kParents) std::fill_n(tails + filled, kBlock, static_cast<u32>(rank));
      if ((filled += std::min<u64>(kBlock, stop - at)) >= kBuffer) meet_all();
    }
  }
  meet_all();
  return static_cast<u32>(next.size);
}

}  // namespace

DiscoveryOrder::DiscoveryOrder(Search& search, Order order)
    : search_(search),
      order_(order),
      scratch_(search.bvss().order_scratch.take(search.bvss().graph->n())) {}

DiscoveryOrder::~DiscoveryOrder() {
  if (!intact_) return;
  clear_priorities();
  if (marked_ > scratch_->marks.size() / 32)
    std::ranges::fill(scratch_->marks, u8{0});
  else
    for (u32 v : std::span(scratch_->order.data(), marked_)) scratch_->marks[v] = 0;
  search_.bvss().order_scratch.keep(std::move(scratch_));
}

Discovered DiscoveryOrder::discovered() const {
  const CpuBvss& bvss = search_.bvss();
  return {bvss.graph.get(), bvss.reverse ? Direction::backward : Direction::forward,
          scratch_->order.data(), order_ == Order::tree ? scratch_->parents.data() : nullptr};
}

bool DiscoveryOrder::find_thin_layer() {
  const CpuBvss& bvss = search_.bvss();
  const u64 edges = search_.layers().back().edges;
  const bool thick = edges >= kThickEdges && edges * kThickShare >= bvss.out().edges();
  if (order_ == Order::nodes || thick || (search_.next_is_bottom_up() && edges >= kThickEdges))
    return false;
  // After thick levels the scan must first mark all that they found, which a short tail cannot
  // repay.
  const u64 unmarked = search_.reached() - marked_, left = bvss.graph->n() - search_.reached();
  if (!search_.layers().back().list && unmarked > kMarksPerVertexLeft * left) return false;
  if (layers() < search_.layers().size()) extend(search_.layers().size());

  u32* const order = scratch_->order.data();
  u8* const marks = scratch_->marks.data();
  const u32 begin = starts_[layers() - 1], end = starts_.back();
  for (; marked_ < end; ++marked_) marks[order[marked_]] = 1;
  const bool deep =
      bvss.has_short_rows() || (end >= kThickEdges && end * kShortRowsShare >= bvss.graph->n());
  const ShortRows* const rows = deep ? bvss.short_rows() : nullptr;
  const auto scan_for = [&](auto next) {
    return rows ? scan_short_rows(bvss.out(), rows->targets.data(), next, begin)
                : scan_rows(bvss.out(), next, begin);
  };
  marked_ = order_ == Order::tree
                ? scan_for(Appender<true>{marks, order, scratch_->parents.data(), end})
                : scan_for(Appender<false>{marks, order, nullptr, end});
  if (marked_ > end) starts_.push_back(marked_);
  search_.add_list({order + end, marked_ - end});
  return true;
}

void DiscoveryOrder::extend(size_t layers) {
  if (!intact_ || layers > search_.layers().size()) throw std::logic_error("no such layer");
  intact_ = false;
  CheckpointPacer pacer;
  for (size_t level = this->layers(); level < layers; ++level) {
    const Layer& layer = search_.layers()[level];
    const u32 end = starts_.back();
    u32* const out = &scratch_->order[end];
    if (order_ == Order::nodes) {
      sort_by_node(layer, out);
    } else if (level == 0) {
      std::ranges::copy(search_.sources(), out);
    } else {
      const Layer& above = search_.layers()[level - 1];
      const Vertices parents{out - above.vertices, above.vertices};
      const EdgeIndices* const edge_indices = edge_indices_to_sort(above, layer);
      if (!edge_indices || !sort_by_first_edge(parents, layer, *edge_indices)) {
        search_.copy_to(layer, scratch_->pending.data());
        const size_t found = order_ == Order::tree ? scan_with_parents(parents, layer)
                                                   : scan(parents, above.edges, layer);
        if (found != layer.vertices) throw std::logic_error(kOrphan);
      }
    }
    starts_.push_back(end + layer.vertices);
    pacer.spend(weight(layer) / 4);
  }
  intact_ = true;
}

// Sorts through a bitmap of node indices, with `priority` as the bitmap of its non-empty words.
void DiscoveryOrder::sort_by_node(const Layer& layer, u32* out) {
  const Graph& graph = *search_.bvss().graph;
  const size_t groups = ceil_div(scratch_->pending.size(), 32);
  u32* end = out;
  if (layer.vertices * size_t{32} < groups) {
    search_.for_each_vertex(layer, [&](u32 v) { *end++ = graph.permutation()[v]; });
    std::sort(out, end);
  } else {
    u64* const words = scratch_->pending.data();
    u32* const used = scratch_->priority.data();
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
  for (; out < end; ++out) *out = graph.vertex_of()[*out];
}

// Each thread scans one run of parents. The first run's children are final. The others are found
// against copies of the layer, and then keep those that no earlier run has taken.
size_t DiscoveryOrder::scan(Vertices parents, u64 edges, const Layer& layer) {
  const Adjacency& out = search_.bvss().out();
  u32* const order = &scratch_->order[starts_.back()];
  u64* const pending = scratch_->pending.data();
  const int threads =
      threads_for(std::min(search_.threads(), kMaxScanningThreads),
                  edges + kRowCost * parents.size(), kEdgesPerThread + scratch_->pending.size());
  const auto discover = [&](Vertices run, u64* bitmap, u32* children) {
    return steps().discover(rows_of(out), run.data(), run.size(), bitmap, children, layer.vertices);
  };
  if (threads == 1 || parents.size() < 2) return discover(parents, pending, order);

  auto& scanners = scratch_->scanners;
  while (std::ssize(scanners) < threads - 1) scanners.emplace_back(out.n());
  const std::vector<Vertices> runs = even_runs(parents, out, threads);
  std::vector<u64> found(threads);
  parallel_for(threads, threads, [&](size_t run, int) {
    if (run == 0) {
      found[0] = discover(runs[0], pending, order);
      return;
    }
    OrderScratch::Scanner& mine = scanners[run - 1];
    std::ranges::fill(mine.pending, u64{0});
    search_.copy_to(layer, mine.pending.data());
    found[run] = discover(runs[run], mine.pending.data(), mine.children.data());
  });
  size_t total = found[0];
  for (int run = 1; run < threads && total < layer.vertices; ++run) {
    const u64 offsets[] = {0, found[run]};  // its children, as the row of one parent
    const u32 parent = 0;
    total += steps().discover({offsets, scanners[run - 1].children.data()}, &parent, 1, pending,
                              order + total, layer.vertices - total);
  }
  return total;
}

size_t DiscoveryOrder::scan_with_parents(Vertices parents, const Layer& layer) {
  const Adjacency& out = search_.bvss().out();
  const u32 start = starts_.back(), first_rank = starts_[layers() - 1];
  u32 *const children = &scratch_->order[start], *const ranks = &scratch_->parents[start];
  size_t found = 0;
  for (u32 i = 0; i < parents.size() && found < layer.vertices; ++i) {
    if (i + 2 * kAhead < parents.size()) prefetch(&out.offsets[parents[i + 2 * kAhead]]);
    if (i + kAhead < parents.size()) prefetch(out[parents[i + kAhead]].data());
    for (u32 child : out[parents[i]]) {
      children[found] = child;
      ranks[found] = first_rank + i;
      found += take(scratch_->pending.data(), child);
    }
  }
  return found;
}

// Null if the layer is better scanned for.
const EdgeIndices* DiscoveryOrder::edge_indices_to_sort(const Layer& above, const Layer& layer) {
  const u64 sorting = weight(layer) + kPriorityCost * above.vertices;
  if (above.edges <= kFewEdges || sorting * kMarginPercent >= weight(above) * 100) return nullptr;
  const CpuBvss& bvss = search_.bvss();
  // Finding the edge indices reads the whole graph, so only a thick level asks for them.
  const bool worth_it = bvss.has_edge_indices() || above.edges * kThickShare >= bvss.out().edges();
  return worth_it ? bvss.edge_indices() : nullptr;
}

// Numbers the parents' edges downwards, in the order of a scan, and gives each parent the number of
// its first. Returns the highest, or 0 if the numbers or the edge indices would not fit.
// A child has no predecessor in an earlier layer, so the priorities given there may stay.
u32 DiscoveryOrder::assign_priorities(Vertices parents, const EdgeIndices& edge_indices) {
  const u16* const degrees = edge_indices.degrees.data();
  u32* const priority = scratch_->priority.data();
  with_priorities_.push_back(parents);
  u64 edges = 0;
  u32 longest = 0;
  for (size_t i = parents.size(); i--;) {
    if (i >= 4 * kAhead) {
      prefetch(&degrees[parents[i - 4 * kAhead]]);
      prefetch(&priority[parents[i - 4 * kAhead]]);
    }
    const u32 degree = degrees[parents[i]];
    longest = std::max(longest, degree);
    priority[parents[i]] = static_cast<u32>(edges += degree);
  }
  return edges <= INT32_MAX && longest < EdgeIndices::kLongRow ? static_cast<u32>(edges) : 0;
}

// Each child finds the number of the edge by which a scan would first meet it, and those numbers
// are sorted through a bitmap. False if the layer has to be scanned for instead.
bool DiscoveryOrder::sort_by_first_edge(Vertices parents, const Layer& layer,
                                        const EdgeIndices& edge_indices) {
  const u32 edges = assign_priorities(parents, edge_indices);
  if (!edges) return false;

  u32 *const children = scratch_->children.data(), *const keys = scratch_->keys.data();
  u32* last = children;
  search_.for_each_vertex(layer, [&](u32 v) { *last++ = v; });
  const int threads = threads_for(search_.threads(), weight(layer), kEdgesPerThread);
  parallel_ranges(threads, layer.vertices, kChildGrain, [&](size_t first, size_t stop, int) {
    steps().first_edges(rows_of(search_.bvss().in()), edge_indices.of_entry.data(),
                        children + first, stop - first, scratch_->priority.data(), keys + first);
  });
  const size_t words = edges / 64 + 1;
  scratch_->key_bits.assign(words, 0);
  scratch_->keys_before.resize(words);
  steps().rank_keys(keys, layer.vertices, scratch_->key_bits.data(), scratch_->keys_before.data(),
                    words);
  if (scratch_->key_bits[0] & 1) throw std::logic_error(kOrphan);
  u32* const out = &scratch_->order[starts_.back()];
  for (u32 i = 0; i < layer.vertices; ++i) out[keys[i]] = children[i];
  if (order_ == Order::tree) trace_parents(parents, layer);
  return true;
}

// After that sort: an edge belongs to the last parent whose priority is at least its number.
void DiscoveryOrder::trace_parents(Vertices parents, const Layer& layer) {
  u32* rank = &scratch_->parents[starts_.back()] + layer.vertices;
  auto parent = static_cast<u32>(parents.size() - 1);
  for (size_t word = 0; word < scratch_->key_bits.size(); ++word)
    for (u64 bits = scratch_->key_bits[word]; bits; bits &= bits - 1) {
      while (scratch_->priority[parents[parent]] < word * 64 + std::countr_zero(bits)) --parent;
      *--rank = starts_[layers() - 1] + parent;
    }
}

void DiscoveryOrder::clear_priorities() {
  for (std::span<const u32> vertices : std::exchange(with_priorities_, {})) {
    if (vertices.size() >
        scratch_->priority.size() / 16) {  // a sweep beats so many scattered stores
      std::ranges::fill(scratch_->priority, 0u);
      return;
    }
    for (u32 v : vertices) scratch_->priority[v] = 0;
  }
}

Adjacency DiscoveryOrder::all_parents() {
  if (!intact_) throw std::logic_error("ordering was interrupted");
  intact_ = false;
  clear_priorities();
  const Adjacency& out = search_.bvss().out();
  const u32* const order = scratch_->order.data();
  u32* const rank_of = scratch_->priority.data();  // 0, a source's rank, is in no later layer
  const u32 count = starts_.back();
  for (u32 rank = 0; rank < count; ++rank) rank_of[order[rank]] = rank;

  std::vector<std::pair<u32, u32>> links;
  CheckpointPacer pacer;
  for (size_t level = 0; level + 1 < layers(); ++level)
    for (u32 rank = starts_[level]; rank < starts_[level + 1]; ++rank) {
      for (u32 child : out[order[rank]])
        if (rank_of[child] >= starts_[level + 1]) links.emplace_back(rank_of[child], rank);
      pacer.spend(out.degree(order[rank]) + 1);
    }
  for (u32 rank = 0; rank < count; ++rank) rank_of[order[rank]] = 0;
  intact_ = true;

  return Adjacency::of_pairs(count, links);
}

}  // namespace blest

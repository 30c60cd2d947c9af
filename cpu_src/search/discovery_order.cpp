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
// A thick level has so many edges, such a share of the graph's, and half as many as are yet to be
// reached. Shares from a quarter to a twelfth took about the same time on the social graphs, and
// the last condition saved up to a sixth of their searches' time.
constexpr u64 kThickEdges = 1 << 13, kThickShare = 6, kUnreachedPerEdge = 2;
// Short rows are made once a search has reached this share of the vertices.
constexpr u64 kShortRowsShare = 32;

constexpr u64 kEdgesPerThread = 1 << 15;
constexpr u64 kMarksPerEdge = 16;  // that another thread clears in the time of scanning one edge
constexpr int kMaxScanningThreads = 4;  // more find the same children over and over
constexpr size_t kSampledParents = 256;
constexpr size_t kChildGrain = 512;
constexpr size_t kAhead = 96;  // parents between a prefetch and its use

constexpr char kOrphan[] = "a layer has a vertex with no parent";

u64 weight(const Layer& layer) { return layer.edges + kRowCost * layer.vertices; }

// Cuts the parents into runs that cost about the same to scan, judging by a sample. Returns the
// bounds of the runs.
std::vector<size_t> even_runs(const Scan& whole, const Adjacency& out, int count) {
  const size_t stride = ceil_div(whole.end - whole.begin, kSampledParents);
  std::vector<u64> costs{0};
  for (size_t rank = whole.begin; rank < whole.end; rank += stride)
    costs.push_back(costs.back() + kRowCost + out.degree(whole.order[rank]));
  std::vector<size_t> bounds{whole.begin};
  for (int run = 1; run <= count; ++run) {
    const auto samples =
        std::ranges::lower_bound(costs, costs.back() * run / count) - costs.begin();
    bounds.push_back(std::min(whole.end, whole.begin + stride * samples));
  }
  return bounds;
}

}  // namespace

DiscoveryOrder::DiscoveryOrder(Search& search, Order order)
    : search_(search),
      order_(order),
      scratch_(search.bvss().order_scratch.take(search.bvss().graph->n())) {}

DiscoveryOrder::~DiscoveryOrder() {
  if (!intact_) {
    search_.abandon();  // its lists lie in the scratch memory that now goes
    return;
  }
  clear_priorities();
  if (starts_[marked_] > scratch_->marks.size() / 32)
    std::ranges::fill(scratch_->marks, u8{0});
  else
    for (u32 v : std::span(scratch_->order.data(), starts_[marked_])) scratch_->marks[v] = 0;
  search_.bvss().order_scratch.keep(std::move(scratch_));
}

Discovered DiscoveryOrder::discovered() const {
  const CpuBvss& bvss = search_.bvss();
  return {bvss.graph.get(), bvss.reverse ? Direction::backward : Direction::forward,
          scratch_->order.data(), order_ == Order::tree ? scratch_->parents.data() : nullptr};
}

// The kernel pays where the layer that it finds may be light enough to sort itself.
bool DiscoveryOrder::next_level_is_thick() const {
  const u64 edges = search_.layers().back().edges;
  return edges >= kThickEdges && edges * kUnreachedPerEdge >= search_.unreached_edges() &&
         (edges * kThickShare >= search_.bvss().out().edges() || search_.next_is_bottom_up());
}

bool DiscoveryOrder::find_thin_layer() {
  if (order_ == Order::nodes || next_level_is_thick()) return false;
  const u64 edges = search_.layers().back().edges;
  if (layers() < search_.layers().size()) extend(search_.layers().size());
  intact_ = false;
  const u32 end = starts_.back(), found = scan(edges, UINT32_MAX);
  if (found) starts_.push_back(end + found);
  marked_ = layers();
  intact_ = true;
  search_.add_list({&scratch_->order[end], found});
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
        if (scan(above.edges, layer.vertices) != layer.vertices) throw std::logic_error(kOrphan);
        marked_ = level + 1;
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
  const size_t groups = ceil_div(scratch_->node_bits.size(), 32);
  u32* end = out;
  if (layer.vertices * size_t{32} < groups) {
    search_.for_each_vertex(layer, [&](u32 v) { *end++ = graph.permutation()[v]; });
    std::sort(out, end);
  } else {
    u64* const words = scratch_->node_bits.data();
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

// Scans the rows of the last ordered layer, which have about so many edges.
u32 DiscoveryOrder::scan(u64 edges, u32 wanted) {
  const CpuBvss& bvss = search_.bvss();
  u8* const marks = scratch_->marks.data();
  for (; marked_ < layers(); ++marked_) search_.mark(search_.layers()[marked_], marks);
  const u32 begin = starts_[layers() - 1], end = starts_.back(), n = bvss.graph->n();
  u32* const order = scratch_->order.data();
  u32* const ranks = order_ == Order::tree ? &scratch_->parents[end] : nullptr;
  Scan job{rows_of(bvss.out()), nullptr, order, begin, end, n - 1, wanted, marks,
           order + end,         ranks};
  const bool large = bvss.has_short_rows() || (end >= kThickEdges && end * kShortRowsShare >= n);
  if (const ShortRows* rows = large ? bvss.short_rows() : nullptr)
    job.short_rows = rows->targets.data();
  const int threads =
      threads_for(std::min(search_.threads(), kMaxScanningThreads),
                  edges + kRowCost * (end - begin), kEdgesPerThread + n / kMarksPerEdge);
  if (threads > 1 && end - begin > 1) return scan_on_threads(job, threads);
  return static_cast<u32>(steps().scan(job));
}

// Each thread scans one run of parents. The first run's children are final. The others are found
// against marks of their own, and then keep those that no earlier run has taken. Each thread brings
// its own marks up to date, which is quicker than fetching a copy from another's cache.
u32 DiscoveryOrder::scan_on_threads(const Scan& whole, int threads) {
  const Adjacency& out = search_.bvss().out();
  auto& scanners = scratch_->scanners;
  while (std::ssize(scanners) < threads - 1) scanners.emplace_back(out.n());
  const std::vector<size_t> bounds = even_runs(whole, out, threads);
  std::vector<Scan> runs(threads, whole);
  for (int run = 0; run < threads; ++run) {
    runs[run].begin = bounds[run];
    runs[run].end = bounds[run + 1];
    if (run == 0) continue;
    OrderScratch::Scanner& own = scanners[run - 1];
    runs[run].last_readable = whole.end - 1;  // the first run is writing what follows
    runs[run].marks = own.marks.data();
    runs[run].children = own.children.data();
    if (whole.parent_ranks) runs[run].parent_ranks = own.parents.data();
  }
  std::vector<size_t> found(threads);
  if (std::ssize(known_to_scanner_) < threads) known_to_scanner_.resize(threads);
  parallel_for(threads, threads, [&](size_t run, int) {
    if (run) {
      u8* const marks = runs[run].marks;
      const size_t known = std::exchange(known_to_scanner_[run], whole.end);
      if (!known) std::fill_n(marks, out.n(), u8{0});
      for (u32 v : Vertices(whole.order + known, whole.end - known)) marks[v] = 1;
    }
    found[run] = steps().scan(runs[run]);
  });
  size_t total = found[0];
  for (int run = 1; run < threads; ++run) {
    const u32 *const children = runs[run].children, *const ranks = runs[run].parent_ranks;
    const Scan to = whole;  // a copy, which no store to a mark can change
    for (size_t i = 0, count = found[run]; i < count; ++i) {
      to.children[total] = children[i];
      if (ranks) to.parent_ranks[total] = ranks[i];
      total += 1u - std::exchange(to.marks[children[i]], 1);
    }
  }
  return static_cast<u32>(total);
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
    if (i >= kAhead) {
      prefetch(&degrees[parents[i - kAhead]]);
      prefetch(&priority[parents[i - kAhead]]);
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

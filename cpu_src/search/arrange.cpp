#include "search/arrange.hpp"

#include <numeric>
#include <stdexcept>

#include "support/pulse.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// The cost of fetching a row, in edges scanned, and how many times lighter than its parents a
// layer must be to look for them itself. Measured on the benchmark's social graphs.
constexpr u64 kRowCost = 8;
constexpr u64 kLighter = 2;
constexpr u64 kFewEdges = 512;  // too few to repay the allocations of that method

constexpr u64 kEdgesPerThread = 1 << 15;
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
  if (intact_) search_.layout().arrange_space.keep(std::move(space_));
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
      size_t found;
      if (above.edges > kFewEdges && weight(layer) * kLighter < weight(above))
        found = scan_first_parents(begin, end, layer);
      else if (order_ == Order::tree)
        found = scan_with_parents(begin, end, layer.vertices);
      else
        found = steps().discover(rows_of(search_.layout().out()), &space_->order[begin],
                                 above.vertices, space_->pending.data(), out, layer.vertices);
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

size_t Arrangement::scan_with_parents(u32 begin, u32 end, u32 wanted) {
  const Adjacency& out = search_.layout().out();
  u32 *const order = space_->order.data(), *const parents = space_->parents.data();
  u32 next = end;
  for (u32 rank = begin; rank < end && next - end < wanted; ++rank) {
    if (rank + kAhead < end) __builtin_prefetch(out[order[rank + kAhead]].data());
    for (u32 child : out[order[rank]]) {
      order[next] = child;
      parents[next] = rank;
      next += take(space_->pending.data(), child);
    }
  }
  return next - end;
}

// Each child finds its first parent. Only a parent of several then needs its row scanned.
size_t Arrangement::scan_first_parents(u32 begin, u32 end, const Layer& layer) {
  const Layout& layout = search_.layout();
  u32 *const order = space_->order.data(), *const parents = space_->parents.data();
  u32* const priority = space_->priority.data();
  u32 *const children = order + end, *const best = parents + end;

  u32* last = children;
  search_.for_each_vertex(layer, [&](u32 v) { *last++ = v; });
  for (u32 rank = begin; rank < end; ++rank) priority[order[rank]] = end - rank;
  parallel_ranges(threads_for(search_.threads(), weight(layer), kEdgesPerThread), layer.vertices,
                  kChildGrain, [&](size_t first, size_t stop, int) {
                    steps().first_parents(rows_of(layout.in()), children + first, stop - first,
                                          priority, best + first);
                  });
  for (u32 rank = begin; rank < end; ++rank) priority[order[rank]] = 0;

  struct Family {
    u32 size, child;
  };
  std::vector<Family> families(size_t{end - begin} + 1);  // by priority; 0 is for orphans
  for (u32 i = 0; i < layer.vertices; ++i)
    families[best[i]] = {families[best[i]].size + 1, children[i]};
  std::vector<u32> heads(layer.vertices + 1);
  size_t count = 0;
  for (u32 rank = begin; rank < end; ++rank) {
    heads[count] = rank;
    count += families[end - rank].size != 0;
  }

  const Adjacency& out = layout.out();
  u64* const pending = space_->pending.data();
  u32 next = end;
  for (size_t i = 0; i < count; ++i) {
    if (i + 2 * kAhead < count) __builtin_prefetch(&out.offsets[order[heads[i + 2 * kAhead]]]);
    if (i + kAhead < count) __builtin_prefetch(out[order[heads[i + kAhead]]].data());
    const u32 rank = heads[i];
    const Family family = families[end - rank];
    size_t found = 1;
    if (family.size == 1)
      take(pending, order[next] = family.child);
    else
      found = steps().discover(rows_of(out), order + rank, 1, pending, order + next, family.size);
    if (order_ == Order::tree) std::fill_n(parents + next, found, rank);
    next += static_cast<u32>(found);
  }
  return next - end;
}

Adjacency Arrangement::all_parents() {
  if (!intact_) throw std::logic_error("the arrangement was interrupted");
  intact_ = false;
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

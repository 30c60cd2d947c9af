#include "search/hierarchy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/interrupts.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// What a pass spends on a vertex or an edge in one level, in the elimination's steps. It measured 3
// on a grid and 4 to 10 on roads and meshes.
constexpr double kStepsPerVisit = 4;
// The most that building holds at once beside links and arcs, with the heap's own overhead.
constexpr u64 kBytesPerVertex = 96, kBytesPerSource = 12;
// A search of a flat graph meets about its depth squared in vertices: times 1 on roads, and 7 on
// Delaunay meshes. One of a social or web graph soon meets far more than this allows.
constexpr u64 kFlatFactor = 64, kFlatSlack = 4096;

// The components that hold sources.
struct Survey {
  std::vector<u32> vertices;
  u32 longest = 0;    // no distance is greater
  double visits = 0;  // that passes would make to vertices and edges, estimated
};

// A pass visits a vertex once for each distinct distance to its sources, so about as often as their
// group is wide. Two estimates of that width are made, and the smaller is believed: the group's
// part of a flat component, which is too low for any that is not flat, and one real group's.
double visits_of_passes(u64 size, u32 depth, u32 sources, u32 group_radius) {
  const double passes = static_cast<double>(ceil_div(sources, kWidePass));
  const double width = std::min({depth / std::sqrt(passes), 2.0 * group_radius, sources / passes});
  return passes * width * static_cast<double>(size);
}

// Searches each component from its first source, and gives up on one that is far from flat.
std::optional<Survey> survey(const Graph& graph, std::span<const u32> sources) {
  constexpr u8 kSource = 1, kSeen = 2;
  Buffer<u8> flags(graph.n());
  for (u32 source : sources) flags[source] = kSource;
  Survey result;
  std::vector<u32>& queue = result.vertices;
  queue.reserve(graph.n());
  CheckpointPacer pacer;
  const auto meet = [&](u32 v) {
    if (!(flags[v] & kSeen)) queue.push_back(v);
    flags[v] |= kSeen;
  };
  for (u32 source : sources) {
    if (flags[source] & kSeen) continue;
    const size_t first = queue.size();
    meet(source);
    u32 depth = 0, sources_met = 0, group_radius = 0;
    u64 size = 0;
    for (size_t i = first, level_end = first + 1; i < queue.size(); ++i) {
      if (i == level_end) {
        ++depth;
        level_end = queue.size();
      }
      if ((queue.size() - first) / kFlatFactor > u64{depth} * depth + kFlatSlack / kFlatFactor)
        return {};
      const u32 v = queue[i];
      if (flags[v] & kSource && ++sources_met <= kWidePass) group_radius = depth;
      for (u32 w : graph.out()[v]) meet(w);
      size += graph.degree(v) + 1;
      pacer.spend(graph.degree(v) + 1);
    }
    const auto others = static_cast<u32>(queue.size() - first - 1);
    result.longest = std::max(result.longest, std::min(2 * depth, others));
    result.visits += visits_of_passes(size, depth, sources_met, group_radius);
  }
  queue.clear();  // the graph's own order is kinder to the cache
  for (u32 v = 0; v < graph.n(); ++v)
    if (flags[v] & kSeen) queue.push_back(v);
  return result;
}

}  // namespace

std::optional<Hierarchy> Hierarchy::build(const Graph& graph, std::span<const u32> sources,
                                          double share, int threads, u64 memory) {
  for (u32 source : sources) graph.check_vertex(source);
  const u64 fixed = kBytesPerVertex * graph.n() + kBytesPerSource * sources.size();
  if (!graph.symmetric() || sources.empty() || sources.size() > kMaxVertices || fixed > memory)
    return {};
  const std::optional<Survey> found = survey(graph, sources);
  if (!found || found->longest >= kUnreached) return {};

  // Passes would share their work among threads, and building does not.
  threads = std::max(threads, 1);
  const int sharing = threads_for(threads, sources.size() + kWidePass - 1, kWidePass);
  // Each link may become an arc, and arcs are counted in 32 bits.
  const u64 links = std::min<u64>((memory - fixed) / (sizeof(Link) + sizeof(Arc)), UINT32_MAX);
  const double steps = share * kStepsPerVisit * (found->visits + 1) / sharing;
  auto elimination = eliminate(graph, found->vertices, {steps, links * sizeof(Link)});
  if (!elimination) return {};

  Hierarchy result;
  result.longest_ = found->longest;
  const Buffer<u32> position = result.number_in_preorder(*elimination);
  if (result.height_ > UINT16_MAX) return {};
  result.keep_needed_links(*elimination, position);
  result.form_batches(sources, position);
  if (result.bytes() + result.bytes_per_thread() > memory) return {};
  result.threads_ = threads_for(threads, memory - result.bytes(), result.bytes_per_thread());
  return result;
}

// Lays out the trees, and returns each vertex's position.
Buffer<u32> Hierarchy::number_in_preorder(const Elimination& elimination) {
  const auto& [order, links] = elimination;
  const auto count = static_cast<u32>(order.size());
  Buffer<u32> turn(links.size()), parent(count), size(count);  // the last two by turn
  CheckpointPacer pacer;
  for (u32 i = 0; i < count; ++i) turn[order[i]] = i;
  for (u32 i = 0; i < count; ++i) {
    parent[i] = count;
    for (const Link& link : links[order[i]]) parent[i] = std::min(parent[i], turn[link.to]);
    ++size[i];
    if (parent[i] < count) size[parent[i]] += size[i];
    pacer.spend(links[order[i]].size() + 1);
  }
  // A subtree takes the last positions that its parent has left.
  Buffer<u32> position = std::move(turn);
  parents_ = Buffer<u32>(count);
  depths_ = Buffer<u16>(count);
  for (u32 i = count; i--;) {
    u32 at, above;
    if (parent[i] == count) {
      at = above = tree_ends_.empty() ? 0 : tree_ends_.back();
      tree_ends_.push_back(at + size[i]);
    } else {
      above = position[order[parent[i]]];
      at = above + (size[parent[i]] -= size[i]);
      depths_[at] = static_cast<u16>(depths_[above] + 1);
    }
    position[order[i]] = at;
    parents_[at] = above;
    height_ = std::max(height_, depths_[at] + 1u);
    pacer.spend(1);
  }
  return position;
}

// From the roots down, makes each link's length the true distance, and keeps the link as an arc
// unless a way through another link is as short. The ends of a vertex's links are all linked to
// each other, by lengths that are already true.
void Hierarchy::keep_needed_links(Elimination& elimination, const Buffer<u32>& position) {
  auto& links = elimination.links;
  const size_t count = elimination.order.size();
  Buffer<u32> vertex_at(count);
  size_t link_count = 0;
  for (u32 v : elimination.order) {
    vertex_at[position[v]] = v;
    link_count += links[v].size();
  }
  first_arc_ = Buffer<u32>(count + 1);
  arcs_ = Buffer<Arc>(link_count, Pages::small);                    // most of it is never touched
  std::vector<u32> direct(height_, kUnreached), indirect(height_);  // by the ancestor's depth
  CheckpointPacer pacer;
  u32 kept = 0;
  for (size_t at = 0; at < count; ++at) {
    std::vector<Link>& row = links[vertex_at[at]];
    for (Link& link : row) {
      link.depth = depths_[position[link.to]];
      direct[link.depth] = link.length;
      indirect[link.depth] = kUnreached;
    }
    for (const Link link : row) {
      u32 shortest = indirect[link.depth];
      for (const Link above : links[link.to]) {
        shortest = std::min(shortest, direct[above.depth] + above.length);
        indirect[above.depth] = std::min<u32>(indirect[above.depth], link.length + above.length);
      }
      indirect[link.depth] = shortest;
      pacer.spend(links[link.to].size() + 1);
    }
    for (Link& link : row) {
      direct[link.depth] = kUnreached;
      if (link.length < indirect[link.depth])
        arcs_[kept++] = {link.depth, link.length};
      else
        link.length = static_cast<u16>(indirect[link.depth]);
    }
    first_arc_[at + 1] = kept;
  }
}

// Sources that follow each other in preorder share most of their ancestors.
void Hierarchy::form_batches(std::span<const u32> sources, const Buffer<u32>& position) {
  const auto count = static_cast<u32>(sources.size());
  sources_ = Buffer<u32>(count);
  given_at_ = Buffer<u32>(count);
  Buffer<u32> next_slot(parents_.size() + 1);
  for (u32 source : sources) ++next_slot[position[source] + 1];
  std::partial_sum(next_slot.begin(), next_slot.end(), next_slot.begin());
  for (u32 i = 0; i < count; ++i) {
    const u32 at = position[sources[i]], slot = next_slot[at]++;
    sources_[slot] = at;
    given_at_[slot] = i;
  }
  std::vector<u32> ancestors;
  CheckpointPacer pacer;
  u32 first = 0, begin = 0;
  for (u32 end : tree_ends_) {
    for (const u32 last = next_slot[end - 1]; first < last; first = batches_.back().last) {
      batches_.push_back({first, std::min(last, first + steps_->tree_lanes), begin, end});
      list_ancestors(batches_.back(), ancestors);
      most_ancestors_ = std::max(most_ancestors_, static_cast<u32>(ancestors.size()));
      pacer.spend(ancestors.size());
    }
    begin = end;
  }
}

// In preorder, the sources included. The ancestors that a source adds all come after those listed.
void Hierarchy::list_ancestors(Batch batch, std::vector<u32>& ancestors) const {
  ancestors.assign(1, batch.begin);
  for (u32 i = batch.first; i < batch.last; ++i) {
    const u32 last_listed = ancestors.back();
    const auto listed = static_cast<std::ptrdiff_t>(ancestors.size());
    for (u32 v = sources_[i]; v > last_listed; v = parents_[v]) ancestors.push_back(v);
    std::reverse(ancestors.begin() + listed, ancestors.end());
  }
}

u64 Hierarchy::bytes() const {
  return parents_.bytes() + first_arc_.bytes() + depths_.bytes() + arcs_.bytes() +
         sources_.bytes() + given_at_.bytes() + tree_ends_.capacity() * sizeof(u32) +
         batches_.capacity() * sizeof(Batch);
}

u64 Hierarchy::bytes_per_thread() const {
  const u64 rows = u64{height_} + most_ancestors_ + 1;  // one is lost to alignment
  return rows * steps_->tree_lanes * sizeof(u16) + most_ancestors_ * sizeof(u32);
}

Totals Hierarchy::sweep() const {
  const size_t count = sources_.size();
  Totals totals{Buffer<i64>(count), Buffer<i64>(count), {}, Buffer<i64>(count)};
  struct Scratch {
    Buffer<u8> rows;
    std::vector<u32> ancestors;
    std::vector<i64> distance_sum, farthest;
    CheckpointPacer pacer;
  };
  const size_t row_bytes = steps_->tree_lanes * sizeof(u16);
  std::vector<Scratch> spaces(threads_);
  parallel_for(threads_, batches_.size(), [&](size_t task, int worker) {
    const Batch batch = batches_[task];
    auto& [rows, ancestors, distance_sum, farthest, pacer] = spaces[worker];
    if (!rows) {
      rows = Buffer<u8>((size_t{height_} + most_ancestors_ + 1) * row_bytes, Pages::small);
      ancestors.reserve(most_ancestors_);
      distance_sum.resize(steps_->tree_lanes);
      farthest.resize(steps_->tree_lanes);
    }
    u8* const path = rows.data() + -reinterpret_cast<std::uintptr_t>(rows.data()) % row_bytes;
    list_ancestors(batch, ancestors);
    const u32 count = batch.last - batch.first;
    steps_->tree_sweep(
        {first_arc_.data(), arcs_.data(), depths_.data(), batch.begin, batch.end, longest_,
         &sources_[batch.first], ancestors.data(), count, static_cast<u32>(ancestors.size()), path,
         path + height_ * row_bytes, [] { checkpoint(); }},
        distance_sum.data(), farthest.data());
    for (u32 lane = 0; lane < count; ++lane) {
      const u32 i = given_at_[batch.first + lane];
      totals.reach[i] = batch.end - batch.begin;
      totals.distance_sum[i] = distance_sum[lane];
      totals.farthest[i] = farthest[lane];
    }
    pacer.spend(u64{batch.end - batch.begin} * steps_->tree_lanes, count);
  });
  return totals;
}

}  // namespace blest

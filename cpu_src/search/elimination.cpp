#include "search/elimination.hpp"

#include <algorithm>

#include "steps/steps.hpp"
#include "support/interrupts.hpp"

namespace blest {
namespace {

// How far the links among the vertices that stay may outnumber the graph's edges. On roads they
// never do. Grids and meshes pass this early, and would take over 30 times the steps of a road.
constexpr double kMostGrowth = 1.1;
// The cache misses of reaching a neighbour's links, in steps; fitted to times on roads and meshes.
constexpr u64 kStepsPerNeighbor = 32;
// The steps of a road network were 2 to 3 times those that its own edges account for.
constexpr double kLeastFill = 2.5;

// Vertices by degree, and among equals the one that has waited longest. Degrees up to 2 count as
// equal, or a path would be eaten from its ends and give a tree as deep as it is long.
class DegreeQueue {
 public:
  explicit DegreeQueue(u32 n) : n_(n), next_(n + kLists), previous_(n + kLists) {
    for (u32 head = n; head < n + kLists; ++head) next_[head] = previous_[head] = head;
  }

  void push(u32 v, size_t degree) {
    const auto list = static_cast<u32>(std::clamp<size_t>(degree, 2, kLists - 1));
    least_ = std::min(least_, list);
    next_[v] = n_ + list;
    previous_[v] = std::exchange(previous_[n_ + list], v);
    next_[previous_[v]] = v;
  }

  void remove(u32 v) {
    next_[previous_[v]] = next_[v];
    previous_[next_[v]] = previous_[v];
  }

  u32 pop() {
    while (next_[n_ + least_] >= n_) ++least_;
    const u32 v = next_[n_ + least_];
    remove(v);
    return v;
  }

 private:
  static constexpr u32 kLists = 4096;  // rings, whose heads follow the vertices
  u32 n_, least_ = 0;
  Buffer<u32> next_, previous_;
};

class Eliminator {
 public:
  explicit Eliminator(const Graph& graph) : graph_(graph), queue_(graph.n()), place_(graph.n()) {
    result_.links.resize(graph.n());
  }

  std::optional<Elimination> run(std::span<const u32> vertices, Allowance allowance) {
    for (u32 v : vertices) {
      if (bytes_ + graph_.degree(v) * sizeof(Link) > allowance.bytes) return {};
      enter(v);
    }
    const double most_links = kMostGrowth * static_cast<double>(links_left_);
    result_.order.reserve(vertices.size());
    for (size_t left = vertices.size(); left; --left) {
      const u32 v = queue_.pop();
      const std::vector<Link>& around = result_.links[v];
      // The least degree seldom falls, so each vertex that is left will cost about its square.
      const auto degree = static_cast<double>(around.size());
      const double ahead = static_cast<double>(left) * degree * (degree + kStepsPerNeighbor);
      if (static_cast<double>(steps_) + ahead > allowance.steps ||
          static_cast<double>(links_left_) > most_links)
        return {};
      for (const Link& link : around) {
        bypass(v, link);
        if (bytes_ > allowance.bytes) return {};
      }
      links_left_ -= around.size();
      result_.order.push_back(v);
    }
    return std::move(result_);
  }

 private:
  // Adds a link or shortens it. `place_` must be right for the row's links; elsewhere it is stale.
  void offer(std::vector<Link>& row, u32 to, u16 length) {
    const u32 at = place_[to];
    if (at < row.size() && row[at].to == to) {
      row[at].length = std::min(row[at].length, length);
    } else {
      place_[to] = static_cast<u32>(row.size());
      row.push_back({to, length, 0});
    }
  }

  void enter(u32 v) {
    std::vector<Link>& row = result_.links[v];
    row.reserve(graph_.degree(v));
    for (u32 w : graph_.out()[v])
      if (w != v) offer(row, w, 1);
    queue_.push(v, row.size());
    links_left_ += row.size();
    bytes_ += row.capacity() * sizeof(Link);
    pacer_.spend(graph_.degree(v) + 1);
  }

  // Replaces a neighbour's link to v by links to v's other neighbours.
  void bypass(u32 v, Link neighbor) {
    const std::vector<Link>& around = result_.links[v];
    std::vector<Link>& row = result_.links[neighbor.to];
    const size_t size = row.size(), capacity = row.capacity();
    for (u32 at = 0; at < size; ++at) place_[row[at].to] = at;
    place_[row.back().to] = place_[v];
    row[place_[v]] = row.back();
    row.pop_back();
    for (const Link& other : around) {
      const int length = std::min<int>(neighbor.length + other.length, kUnreached);
      if (other.to != neighbor.to) offer(row, other.to, static_cast<u16>(length));
    }
    queue_.remove(neighbor.to);
    queue_.push(neighbor.to, row.size());
    links_left_ += row.size() - size;
    bytes_ += (row.capacity() - capacity) * sizeof(Link);
    const u64 steps = size + around.size() + kStepsPerNeighbor;
    steps_ += steps;
    pacer_.spend(steps);
  }

  const Graph& graph_;
  Elimination result_;
  DegreeQueue queue_;
  Buffer<u32> place_;  // of each vertex in the row that is being changed
  u64 links_left_ = 0, steps_ = 0, bytes_ = 0;
  CheckpointPacer pacer_;
};

}  // namespace

std::optional<Elimination> eliminate(const Graph& graph, std::span<const u32> vertices,
                                     Allowance allowance) {
  // A vertex's links are read whenever a neighbour goes, so hubs rule a graph out before any work.
  double own_steps = 0;
  for (u32 v : vertices) {
    const auto degree = static_cast<double>(graph.degree(v));
    own_steps += degree * degree / 2 + (degree + 1) * kStepsPerNeighbor;
  }
  if (kLeastFill * own_steps > allowance.steps) return {};
  return Eliminator(graph).run(vertices, allowance);
}

}  // namespace blest

#include "search/neighborhoods.hpp"

#include <stdexcept>

#include "support/interrupts.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// Vertices in a task: few, since an ordering by degree puts the costly ones side by side.
constexpr size_t kTaskVertices = 16;
// Each edge costs at least the scan of a row, so this many repay waking a thread.
constexpr u64 kThreadEdges = 1 << 12;

// Copies a subgraph into small arrays of its own, and searches it from each vertex.
class Subgraph {
 public:
  explicit Subgraph(const Adjacency& rows) : rows_(rows), place_of_(rows.n(), Pages::small) {}

  double efficiency(std::span<const u32> members) {
    pacer_.spend(1, 1);
    const auto size = static_cast<u32>(members.size());
    if (size < 2) return 0;
    copy(members);
    queue_.resize(size + 1);
    seen_by_.assign(size, UINT32_MAX);
    double total = 0;
    for (u32 source = 0; source < size; ++source) total = add_reciprocals(source, size, total);
    return total / static_cast<double>(u64{size} * (size - 1));
  }

 private:
  void copy(std::span<const u32> members) {
    for (u32 place = 0; u32 v : members) place_of_[v] = ++place;
    offsets_.assign(1, 0);
    for (u32 v : members) {
      size_t end = offsets_.back();
      if (targets_.size() < end + rows_.degree(v)) targets_.resize(end + rows_.degree(v));
      for (u32 w : rows_[v]) {
        targets_[end] = place_of_[w] - 1;
        end += place_of_[w] != 0;
      }
      offsets_.push_back(end);
      pacer_.spend(rows_.degree(v));
    }
    for (u32 v : members) place_of_[v] = 0;
  }

  // The terms of a level are equal, so the order of discovery within it does not matter.
  double add_reciprocals(u32 source, u32 size, double total) {
    seen_by_[queue_[0] = source] = source;
    for (u32 next = 0, end = 1, level = 1; next < end && end < size; ++level) {
      const u32 level_end = end;
      for (; next < level_end && end < size; ++next) {
        const size_t first = offsets_[queue_[next]], last = offsets_[queue_[next] + 1];
        for (size_t at = first; at < last; ++at) {
          const u32 w = queue_[end] = targets_[at];
          end += std::exchange(seen_by_[w], source) != source;
        }
        pacer_.spend(last - first + 1);
      }
      const double term = 1.0 / level;
      for (u32 found = level_end; found < end; ++found) total += term;
    }
    return total;
  }

  const Adjacency& rows_;
  Buffer<u32> place_of_;  // among the members, plus one
  std::vector<size_t> offsets_;
  std::vector<u32> targets_, queue_, seen_by_;
  CheckpointPacer pacer_;
};

}  // namespace

Buffer<double> neighborhood_efficiencies(const Graph& graph, std::span<const u32> members,
                                         int threads) {
  const Adjacency& rows = graph.out();
  if (members.size() != rows.edges()) throw std::invalid_argument("one member for each entry");
  for (u32 v : members) graph.check_vertex(v);
  threads = threads_for(threads, rows.edges(), kThreadEdges);
  std::vector<std::unique_ptr<Subgraph>> workers(threads);
  Buffer<double> efficiencies(graph.n());
  parallel_ranges(threads, graph.n(), kTaskVertices, [&](size_t begin, size_t end, int worker) {
    auto& own = workers[worker];
    if (!own) own = std::make_unique<Subgraph>(rows);
    for (size_t v = begin; v < end; ++v)
      efficiencies[v] = own->efficiency(members.subspan(rows.offsets[v], rows.degree(v)));
  });
  return efficiencies;
}

}  // namespace blest

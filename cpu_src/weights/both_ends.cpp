#include "weights/both_ends.hpp"

#include "support/threads.hpp"

namespace blest {
namespace {

// A round takes about 0.2 ms on roads, which is ten times as long as saving its start. On a large
// graph it is longer, since the test for touching reads a bit of every vertex.
constexpr size_t kRoundPops = 2048, kVerticesPerPop = 1024;

}  // namespace

void ArraySpace::save(Saved& saved) const {
  saved.queue = queue_;
  std::erase_if(saved.waiting, [&](const auto& each) { return labels[each.id].rank != kNoId; });
  for (auto& [label, id] : saved.waiting) label = labels[id];
  for (auto id = static_cast<u32>(saved.reached); id < labels.size(); ++id)
    if (labels[id].rank == kNoId) saved.waiting.push_back({labels[id], id});
  saved.reached = labels.size();
}

void ArraySpace::restore(const Saved& saved) {
  queue_ = saved.queue;
  for (u32 v : std::span(vertices).subspan(saved.reached)) {
    states_[v] = {};
    reached_[v / 64] &= ~(u64{1} << v % 64);
  }
  vertices.resize(saved.reached);
  labels.resize(saved.reached);
  for (const auto& [label, id] : saved.waiting) {
    labels[id] = label;
    states_[vertices[id]].best = label.best.value;
  }
}

bool ArraySpace::touches(const ArraySpace& other) const {
  u64 shared = 0;
  for (size_t word = 0; word < reached_.size(); ++word)
    shared |= reached_[word] & other.reached_[word];
  return shared;
}

void advance_until_near(ArraySpace& forward, ArraySpace& backward) {
  ArraySpace* const ends[] = {&forward, &backward};
  ArraySpace::Saved saved[2];
  const size_t pops = kRoundPops + forward.vertex_count() / kVerticesPerPop;
  for (bool goes_on = !forward.touches(backward); goes_on;) {
    parallel_for(2, 2, [&](size_t end, int) {
      ArraySpace& space = *ends[end];
      space.save(saved[end]);
      Dijkstra search(space);
      for (size_t pop = 0; pop < pops && !space.empty(); ++pop)
        if (const u32 id = search.settle_next(); id != kNoId) search.relax(id, DijkstraVisitor());
    });
    goes_on = !forward.empty() && !backward.empty() && !forward.touches(backward);
    for (int end = 0; end < 2 && !goes_on; ++end) ends[end]->restore(saved[end]);
  }
}

}  // namespace blest

#include "python/weights/astar.hpp"

namespace blest {

LiveAStar::LiveAStar(nb::handle edges, nb::handle source, nb::handle target, nb::handle heuristic,
                     nb::handle cutoff)
    : space_(edges, true), target_(LiveSpace::target(target)), heuristic_(nb::borrow(heuristic)) {
  if (!cutoff.is_none()) cutoff_ = AnyNumber::of(cutoff);
  space_.add_source(source);
  ways_.push_back({{}, nb::borrow(source), 0, kNoId});
  queue_.push({}, 0);
}

bool LiveAStar::run(u64 limit) {
  while (arrival_ == kNoId && !queue_.empty()) {
    if (work() >= limit) return false;
    AnyNumber key;
    const u32 way = queue_.pop(key), id = ways_[way].id;
    if (space_.is(id, target_))
      arrival_ = way;
    else if (nodes_[id].expanded == kNoId || (id && !(space_.labels[id].best < ways_[way].length)))
      expand(way);
  }
  return true;
}

void LiveAStar::expand(u32 way) {
  const u32 tail = ways_[way].id;
  nodes_[tail].expanded = way;
  space_.prefetch(tail, queue_, [&](u32 queued) { return ways_[queued].id; });
  space_.for_each_edge(tail, ways_[way].length, [&](const AnyNumber& sum, u32 head, auto improve) {
    PyObject* const edge[] = {space_.head_name(), target_.node.ptr()};
    AnyNumber estimate;
    if (head != kNoId && nodes_[head].estimate) {
      if (space_.labels[head].best <= sum) return;
      estimate = *nodes_[head].estimate;
    } else if (!heuristic_.is_none()) {
      estimate = AnyNumber::of(call(heuristic_, edge, 2));
    }
    const AnyNumber key = sum + estimate;
    if (cutoff_ && key > *cutoff_) return;
    head = improve();
    if (head == nodes_.size()) nodes_.emplace_back();
    nodes_[head].estimate = std::move(estimate);
    ways_.push_back({sum, nb::borrow(edge[0]), head, way});
    queue_.push(key, static_cast<u32>(ways_.size() - 1));
  });
}

// Each node's parent is that of its last expansion. Negative weights can lead those round a cycle,
// where NetworkX's path grows until the memory is gone.
nb::object LiveAStar::path() const {
  if (arrival_ == kNoId) return nb::none();
  nb::list path;
  path.append(ways_[arrival_].name);
  for (u32 way = ways_[arrival_].before; way != kNoId;
       way = ways_[nodes_[ways_[way].id].expanded].before) {
    if (path.size() > nodes_.size()) throw nb::value_error("the path runs into a negative cycle");
    path.append(ways_[way].name);
  }
  path.reverse();
  return path;
}

}  // namespace blest

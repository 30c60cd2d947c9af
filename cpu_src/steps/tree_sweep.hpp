// Searches a hierarchy (search/hierarchy.hpp) from many sources, with one 16-bit lane for each.
// Distances climb from the sources to the root, and then descend to every vertex in preorder. All
// arcs lead to ancestors, so the only distances kept are those on the path from the root: one row
// for each depth, which stays in the cache however large the graph is.
//
// Compiled for each instruction set, under the rules of bodies.hpp.
#pragma once

#include "platform/compiler.hpp"
#include "steps/steps.hpp"

namespace blest {
namespace {

using Distances = platform::Vector<u16, sizeof(Register)>;

// Half of the registers of AVX2, so that a row stays in them while a vertex's arcs are read.
constexpr u32 kRowRegisters = 8;
constexpr u32 kRegisterLanes = sizeof(Distances) / sizeof(u16);
constexpr u32 kTreeLanes = kRowRegisters * kRegisterLanes;
constexpr u32 kVerticesPerCheckpoint = 1 << 16;

struct DistanceRow {
  Distances parts[kRowRegisters];

  static DistanceRow unreached() {
    DistanceRow row;
    for (Distances& part : row.parts) part = Distances{} + kUnreached;
    return row;
  }

  u16 lane(u32 i) const { return parts[i / kRegisterLanes][i % kRegisterLanes]; }
  void clear_lane(u32 i) { parts[i / kRegisterLanes][i % kRegisterLanes] = 0; }

  void relax(const DistanceRow& from, u16 length) {
    for (u32 i = 0; i < kRowRegisters; ++i) {
      const Distances known = parts[i], offered = from.parts[i] + length;
      parts[i] = offered < known ? offered : known;
    }
  }
};

// Leaves in `climbed` each ancestor's distances by paths that only lead up.
void climb(const TreePass& pass) {
  auto* const path = static_cast<DistanceRow*>(pass.path);
  auto* const climbed = static_cast<DistanceRow*>(pass.climbed);
  for (u32 i = 0; i < pass.ancestor_count; ++i)
    path[pass.depths[pass.ancestors[i]]] = DistanceRow::unreached();
  u32 lane = pass.source_count;
  for (u32 i = pass.ancestor_count; i--;) {
    const u32 v = pass.ancestors[i];
    DistanceRow& row = path[pass.depths[v]];
    while (lane && pass.sources[lane - 1] == v) row.clear_lane(--lane);
    climbed[i] = row;
    row = DistanceRow::unreached();
    for (u32 a = pass.first_arc[v]; a < pass.first_arc[v + 1]; ++a)
      path[pass.arcs[a].depth].relax(climbed[i], pass.arcs[a].length);
  }
}

void tree_sweep(TreePass pass, i64* distance_sum, i64* farthest) {
  climb(pass);
  auto* const path = static_cast<DistanceRow*>(pass.path);
  const auto* climbed = static_cast<const DistanceRow*>(pass.climbed);
  const u32 *ancestor = pass.ancestors, *const last_ancestor = ancestor + pass.ancestor_count - 1;
  const u32 run = 0xffff / (pass.longest + 1);  // so many distances add up within a lane
  DistanceRow most{};
  u64 sums[kTreeLanes] = {};
  for (u32 v = pass.begin, checked = v; v < pass.end;) {
    DistanceRow sum{};
    for (const u32 stop = pass.end - v < run ? pass.end : v + run; v < stop; ++v) {
      DistanceRow row = DistanceRow::unreached();
      if (v == *ancestor) {
        row.relax(*climbed++, 0);
        ancestor += ancestor != last_ancestor;
      }
      const Arc* const end = pass.arcs + pass.first_arc[v + 1];
      for (const Arc* arc = pass.arcs + pass.first_arc[v]; arc < end; ++arc)
        row.relax(path[arc->depth], arc->length);
      DistanceRow& kept = path[pass.depths[v]];
      for (u32 i = 0; i < kRowRegisters; ++i) {
        const Distances found = row.parts[i], before = most.parts[i];
        kept.parts[i] = found;
        sum.parts[i] += found;
        most.parts[i] = found > before ? found : before;
      }
    }
    u16 lanes[kTreeLanes];
    platform::copy_bytes<sizeof lanes>(lanes, &sum);
    for (u32 lane = 0; lane < kTreeLanes; ++lane) sums[lane] += lanes[lane];
    if (v - checked < kVerticesPerCheckpoint) continue;
    checked = v;
    pass.checkpoint();
  }
  for (u32 lane = 0; lane < pass.source_count; ++lane) {
    distance_sum[lane] = static_cast<i64>(sums[lane]);
    farthest[lane] = most.lane(lane);
  }
}

}  // namespace
}  // namespace blest

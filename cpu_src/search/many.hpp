// Searches from many sources at once: the passes of steps/sweep.hpp, shared among threads.
#pragma once

#include "graph/graph.hpp"
#include "steps/steps.hpp"

namespace blest {

// Adds each source's totals to `totals`, which start as zeros. Works within `memory` bytes by using
// fewer threads and then narrower passes; one narrow pass, 41 bytes a vertex, is the least.
void sweep(const Graph& graph, bool reverse, std::span<const u32> sources,
           std::span<const double> bases, Totals totals, int threads, u64 memory);

// An order of `sources` (as indices into it) in which each run of `group` lies close together.
// Sources near each other reach a vertex in few distinct levels, so a pass visits it seldom.
Buffer<u32> group_sources(const Graph& graph, std::span<const u32> sources, u32 group);

}  // namespace blest

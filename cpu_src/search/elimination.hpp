// Takes a symmetric graph apart, always at a vertex of least degree. The neighbours of a vertex
// that goes are linked to each other, so that the distances among those that stay are unchanged.
#pragma once

#include <optional>
#include <vector>

#include "graph/graph.hpp"

namespace blest {

struct Link {
  u32 to;
  u16 length;  // kUnreached stands for any greater length too
  u16 depth;   // of `to` in the hierarchy, which fills it in
};

struct Elimination {
  std::vector<u32> order;
  std::vector<std::vector<Link>> links;  // by vertex: those that it had when it went
};

// What the elimination may spend: links read or written, and bytes for links.
struct Allowance {
  double steps;
  u64 bytes;
};

// `vertices` are whole components. Gives up, as early as it can tell, if the allowance will not do
// or the graph has no small separators.
std::optional<Elimination> eliminate(const Graph& graph, std::span<const u32> vertices,
                                     Allowance allowance);

}  // namespace blest

// Fills a new graph as `G.subgraph(members).copy()` would, with the same order and key objects.
#pragma once

#include "python/common.hpp"

namespace blest {

// `nodes` and `tails` list the members as the view's nodes and its adjacency would. `source` holds
// G's node and successor dicts; `copy` holds the new graph's, and then its predecessor dict.
void copy_induced(const nb::set& members, const nb::list& nodes, const nb::list& tails,
                  const nb::tuple& source, const nb::tuple& copy, bool multigraph);

}  // namespace blest

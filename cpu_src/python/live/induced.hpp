// Fills a new graph as `G.subgraph(members).copy()` would, with the same order and key objects.
#pragma once

#include "python/common.hpp"

namespace blest {

// `nodes` and `tails` list the members as the view's nodes and its adjacency would. Both graphs are
// of NetworkX's own classes, and `copy` is empty.
void copy_induced(nb::handle graph, nb::handle copy, const nb::set& members, const nb::list& nodes,
                  const nb::list& tails);

}  // namespace blest

// Builds the lists, dicts and sets that NetworkX's functions return, each filled in NetworkX's
// order, so that even a set iterates as NetworkX's does. Ranges of layers are [first, last).
#pragma once

#include "python/result_labels.hpp"
#include "search/discovery_order.hpp"

namespace blest {

// Changes if the list is changed.
u64 fingerprint(nb::handle list);

// A list of the layers as lists, and a list of their fingerprints. The lists in `empty` serve as
// the first of them.
nb::object layer_lists(ResultLabels& names, const DiscoveryOrder& layers, size_t first, size_t last,
                       const nb::list& empty);
// Node -> level.
nb::object level_dict(ResultLabels& names, const DiscoveryOrder& layers);
nb::object node_set(ResultLabels& names, u32 begin, u32 end, bool rooted = false);

// These need parents.
nb::object tree_edges(ResultLabels& names, const DiscoveryOrder& layers, size_t first, size_t last);
// (parent, list of its children) for the children in those layers.
nb::object families(ResultLabels& names, const DiscoveryOrder& layers, size_t first, size_t last);
// The node, successor and predecessor dicts of a DiGraph.
nb::object tree_dicts(ResultLabels& names, const DiscoveryOrder& layers);
// Node -> the path from the source to it or, if `inward`, from it to the source.
nb::object path_dict(ResultLabels& names, const DiscoveryOrder& layers, bool inward);

// Node -> the list of its parents, as DiscoveryOrder::all_parents gives them.
nb::object parent_dict(ResultLabels& names, const Adjacency& parents);
nb::object parent_list(ResultLabels& names, std::span<const u32> ranks);

}  // namespace blest

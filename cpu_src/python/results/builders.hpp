// Builds the lists, dicts and sets that NetworkX's functions return, each filled in NetworkX's
// order, so that even a set iterates as NetworkX's does.
#pragma once

#include "python/results/labels.hpp"

namespace blest {

// Changes if the list is changed.
u64 fingerprint(nb::handle list);

// These show the layers. A range of them is [first, last).
// Fills `lists`, an empty list for each layer, or puts others in their place. Returns a list of
// their fingerprints.
nb::object layer_lists(ResultLabels& labels, Layers layers, size_t first, size_t last,
                       nb::list lists);
// Node -> level.
nb::object level_dict(ResultLabels& labels, Layers layers);
nb::object node_set(ResultLabels& labels, u32 begin, u32 end, bool rooted = false);
inline nb::object layer_set(ResultLabels& labels, Layers layers, size_t first, size_t last) {
  return node_set(labels, layers.start(first), layers.start(last));
}

// These need only an order and parents, where each parent comes before its children.
// The edges to the ranks [begin, end), none of them a source.
nb::object tree_edges(ResultLabels& labels, u32 begin, u32 end, bool reversed);
// (parent, list of its children) for the same. Siblings must be neighbours in the order.
nb::object families(ResultLabels& labels, u32 begin, u32 end);
// The node, successor and predecessor dicts of a DiGraph of `size` ranks. The first are sources.
nb::object tree_dicts(ResultLabels& labels, u32 sources, u32 size);
// Node -> the path from its source to it or, if `inward`, from it to the source.
nb::object path_dict(ResultLabels& labels, u32 sources, u32 size, bool inward);
// A copy of a path, which may be null, with one more node at its end or, if `inward`, its start.
nb::object longer_path(nb::handle before, nb::handle node, bool inward);

// Node -> the value of its rank. It may take the values out of the array.
nb::object value_dict(ResultLabels& labels, std::span<nb::object> values);

// Node -> the list of its parents, as find_all_parents gives them.
nb::object parent_dict(ResultLabels& labels, const Adjacency& parents);
nb::object parent_list(ResultLabels& labels, std::span<const u32> ranks);

}  // namespace blest

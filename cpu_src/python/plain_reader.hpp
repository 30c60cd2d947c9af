// Reads an adjacency on all threads, where that takes no Python code.
#pragma once

#include <optional>

#include "python/label_index.hpp"

namespace blest {

// `rows` must be a dict of dicts with the labels for its keys, in order, and each neighbour must be
// plainly its label. Otherwise, or without the setting cpython_internals, this gives nothing.
// If `induced`, neighbours that are plainly none of the labels are left out.
std::optional<Adjacency> read_plainly(const LabelIndex& index, const nb::tuple& labels,
                                      const nb::dict& rows, bool induced, int threads);

}  // namespace blest

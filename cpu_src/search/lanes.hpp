// Weighted distances from many sources, where their order of discovery does not matter.
// The column's values are finite and not negative. Each source is one unit of progress.
#pragma once

#include "weights/column.hpp"

namespace blest {

// A running sum of numbers that are not negative. Python's `sum` gives `sum + error` where it
// compensates, and otherwise `sum`.
struct RunningSum {
  void add(std::span<const double> terms);
  double sum = 0, error = 0;
};

// How a source's distances are added: in any order, or from the least as Python's `sum` would.
enum class Summation { any_order, plain, compensated };

// Three numbers a source: the vertices that it reaches, their distances' sum, and the greatest.
Buffer<double> distance_totals(const Column& column, std::span<const u32> sources,
                               Summation summation, int threads, u64 memory);

struct DistanceRow {
  Buffer<u32> vertices;  // empty if the distances ascend
  Buffer<double> distances;
};

// For each source, the distances of the vertices that it reaches.
std::vector<DistanceRow> distance_rows(const Column& column, std::span<const u32> sources,
                                       bool ascending, int threads, u64 memory);

}  // namespace blest

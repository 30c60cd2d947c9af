// One attribute's values, beside the entries of a graph's rows.
#pragma once

#include <memory>

#include "graph/graph.hpp"

namespace blest {

// The Python type of a number. That of a sum has the bits of both terms'.
using NumberKind = u8;
inline constexpr NumberKind kInt = 0, kFloat = 1, kNumPy = 2;

// A double holds any int below this exactly.
inline constexpr double kExactInts = 9007199254740992.0;

struct Number {
  double value = 0;
  NumberKind kind = kInt;

  Number operator+(const Number& b) const {
    return {value + b.value, static_cast<NumberKind>(kind | b.kind)};
  }
  auto operator<=>(const Number& b) const { return value <=> b.value; }
  bool operator==(const Number& b) const { return value == b.value; }
};

// Immutable. No path's length overflows, loses a bit of an int, or is NaN.
struct Column {
  // `kinds` has one for each value. A value of NaN stands for None, which hides the edge.
  Column(std::shared_ptr<const Graph> graph, bool backward, Buffer<double> values,
         Buffer<NumberKind> kinds);

  const Adjacency& rows() const { return graph->out(backward); }
  bool is_mixed() const { return static_cast<bool>(kinds); }
  Number operator[](u64 entry) const { return {values[entry], is_mixed() ? kinds[entry] : kind}; }

  std::shared_ptr<const Graph> graph;
  bool backward;
  Buffer<double> values;
  Buffer<NumberKind> kinds;  // absent unless they differ
  NumberKind kind = kInt;    // the bits of all
  bool has_ints = false, hides_edges = false, has_infinity = false;
  // Of the finite values. No path without a repeated vertex is longer than `longest_path`.
  double least = 0, most = 0, mean = 0, longest_path = 0;
};

}  // namespace blest

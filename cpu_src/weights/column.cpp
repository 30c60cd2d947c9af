#include "weights/column.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace blest {

Column::Column(std::shared_ptr<const Graph> of, bool reversed, Buffer<double> all_values,
               Buffer<NumberKind> all_kinds)
    : graph(std::move(of)), backward(reversed), values(std::move(all_values)) {
  if (values.size() != rows().edges() || all_kinds.size() != values.size())
    throw std::invalid_argument("a column has one value for each entry");
  if (values.size() >= UINT32_MAX)
    throw std::invalid_argument("a column has under 2**32 - 1 entries");
  double low = std::numeric_limits<double>::infinity(), high = -low, total = 0;
  u32 kinds_met = 0;
  for (size_t entry = 0; entry < values.size(); ++entry) {
    const double value = values[entry];
    if (std::isnan(value)) {
      hides_edges = true;
      continue;
    }
    kinds_met |= 1u << all_kinds[entry];
    kind |= all_kinds[entry];
    if (std::isinf(value)) {
      has_infinity = true;
      continue;
    }
    low = std::min(low, value);
    high = std::max(high, value);
    total += std::abs(value);
  }
  has_ints = kinds_met & (1u << kInt | 1u << kNumPy);
  if (kinds_met & (kinds_met - 1)) kinds = std::move(all_kinds);
  if (low > high) return;
  least = low;
  most = high;
  mean = total / static_cast<double>(values.size());
  longest_path = std::min(2 * total, graph->n() * std::max(high, -low));
}

}  // namespace blest

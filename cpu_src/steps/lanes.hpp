// The vector work of weights/lanes.cpp, where each vertex has a distance from each of kSourceLanes
// sources. Compiled for each instruction set, under the rules of bodies.hpp.
#pragma once

#include "platform/compiler.hpp"
#include "steps/steps.hpp"

namespace blest {
namespace {

using Doubles = platform::Vector<double, sizeof(Register)>;
constexpr size_t kDoubles = sizeof(Doubles) / sizeof(double), kParts = kSourceLanes / kDoubles;

inline Doubles lesser(Doubles a, Doubles b) { return a < b ? a : b; }

size_t relax_lanes(Lanes* distances, u32 tail, const u32* heads, const double* weights,
                   size_t count, Improved* improved) {
  Doubles from[kParts];
  for (size_t p = 0; p < kParts; ++p) from[p] = reinterpret_cast<Doubles*>(distances + tail)[p];
  size_t found = 0;
  for (size_t i = 0; i < count; ++i) {
    Doubles* const to = reinterpret_cast<Doubles*>(distances + heads[i]);
    const double weight = weights[i];
    Register shorter{};
    for (size_t p = 0; p < kParts; ++p) shorter |= Register(from[p] + weight < to[p]);
    if (!any_bit(shorter)) continue;
    Doubles least = Doubles{} + kFar;
    for (size_t p = 0; p < kParts; ++p) {
      const Doubles sum = from[p] + weight;
      least = lesser(least, sum < to[p] ? sum : Doubles{} + kFar);
      to[p] = lesser(sum, to[p]);
    }
    double key = least[0];
    for (size_t lane = 1; lane < kDoubles; ++lane) key = least[lane] < key ? least[lane] : key;
    improved[found++] = {key, heads[i]};
  }
  return found;
}

void total_lanes(const Lanes* distances, const u32* vertices, size_t count, LaneTotals& totals) {
  const auto part = [](Lanes& lanes, size_t p) -> Doubles& {
    return reinterpret_cast<Doubles*>(&lanes)[p];
  };
  const Doubles zero{};
  for (size_t i = 0; i < count; ++i)
    for (size_t p = 0; p < kParts; ++p) {
      const Doubles found = reinterpret_cast<const Doubles*>(distances + vertices[i])[p];
      const Doubles term = found < kFar ? found : zero, before = part(totals.sum, p);
      const Doubles sum = part(totals.sum, p) = before + term, added = sum - before;
      part(totals.error, p) += (before - (sum - added)) + (term - added);
      part(totals.reach, p) += found < kFar ? zero + 1 : zero;
      part(totals.farthest, p) = term > part(totals.farthest, p) ? term : part(totals.farthest, p);
    }
}

}  // namespace
}  // namespace blest

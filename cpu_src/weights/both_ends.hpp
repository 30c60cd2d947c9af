// Until the two ends of a search touch, neither depends on the other, so two threads can advance
// them.
#pragma once

#include "weights/array_space.hpp"

namespace blest {

// Takes the same number of pops from each, in rounds, and undoes the round in which they touch or a
// queue runs out. TwoEnded then goes on as if it had made those pops itself.
void advance_until_near(ArraySpace& forward, ArraySpace& backward);

}  // namespace blest

// Instructions with their names looked up, once a launch.
#pragma once

#include <initializer_list>
#include <vector>

#include "arithmetic.hpp"

namespace ptxsim {

enum class Operation {
  ld, st, atom, red, fence, bra, exit, trap, nanosleep, activemask, barrier,
  bar_warp, shfl, vote, match, redux, mma, arithmetic,
};

enum class Variant {
  none, add, and_, or_, xor_, min, max, inc, dec, exch, cas,
  up, down, bfly, idx, all, any, uni, ballot, popc,
};

template <class Enum>
Enum look_up(std::string_view name, std::initializer_list<std::string_view> names) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw Fault{"unsupported", "the core lacks " + std::string(name)};
  return Enum(found - names.begin());
}

struct Step : Instruction {
  Arithmetic arithmetic;
  Operation op = Operation::arithmetic;
  Variant how = Variant::none;

  explicit Step(const Instruction& in) : Instruction(in), arithmetic(find_arithmetic(operation)) {
    if (arithmetic) return;
    op = look_up<Operation>(
        operation, {"ld", "st", "atom", "red", "fence", "bra", "exit", "trap", "nanosleep",
                    "activemask", "barrier", "bar.warp", "shfl", "vote", "match", "redux", "mma"});
    how = look_up<Variant>(
        variant, {"", "add", "and", "or", "xor", "min", "max", "inc", "dec", "exch", "cas",
                  "up", "down", "bfly", "idx", "all", "any", "uni", "ballot", "popc"});
  }

  // The operator of an atomic, a warp reduction or an MMA. Only compare-and-swap uses `c`.
  u64 combine(u64 a, u64 b, u64 c = 0) const {
    const Type t(*this);
    switch (how) {
      case Variant::add: return a + b;
      case Variant::and_: return a & b;
      case Variant::or_: return a | b;
      case Variant::xor_: return a ^ b;
      case Variant::min: return t.less(a, b) ? a : b;
      case Variant::max: return t.less(a, b) ? b : a;
      case Variant::inc: return t.less(a, b) ? a + 1 : 0;
      case Variant::dec: return !t(a) || t.less(b, a) ? b : a - 1;
      case Variant::cas: return t(a) == t(b) ? c : a;
      default: return b;
    }
  }
};

using Program = std::vector<Step>;

}  // namespace ptxsim

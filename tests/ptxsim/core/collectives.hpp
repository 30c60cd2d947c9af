// The results of the instructions that lanes execute together, once all of them have arrived.
//
// Unless an instruction is .aligned, its lanes may have come to different copies of it, so each
// lane's operands are those of the copy at its own program counter.
#pragma once

#include "state.hpp"

namespace ptxsim {

class Collective {
 public:
  Collective(const Program& program, Warp& warp, u32 lanes)
      : program_(program), warp_(warp), lanes_(lanes), step_(at(*Lanes{lanes})) {
    for (u32 lane : Lanes{lanes}) a_[lane] = Type(step_)(source(lane, 0));
  }

  void execute() {
    switch (step_.op) {
      case Operation::shfl: return shuffle();
      case Operation::vote: return vote();
      case Operation::match: return match();
      case Operation::redux: return reduce();
      default: return multiply();
    }
  }

 private:
  // What a shuffle gets from a lane that takes no part, which the ISA leaves undefined.
  static constexpr u64 kGarbage = 0xBAD4BAD5;

  const Step& at(u32 lane) const { return program_[warp_.pc[lane]]; }
  u64 source(u32 lane, u32 i) const { return warp_.registers[at(lane).sources[i]][lane]; }
  u64& result(u32 lane, u32 i) { return warp_.registers[at(lane).destinations[i]][lane]; }

  u32 lanes_holding(u64 value) const {
    u32 lanes = 0;
    for (u32 lane : Lanes{lanes_}) lanes |= u32(a_[lane] == value) << lane;
    return lanes;
  }

  void shuffle() {
    for (int lane : Lanes{lanes_}) {
      const int b = source(lane, 1) & 31, clamp = source(lane, 2) & 31;
      const int segment = source(lane, 2) >> 8 & 31;
      const int limit = (lane & segment) | (clamp & ~segment);
      int from = step_.how == Variant::up     ? lane - b
                 : step_.how == Variant::down ? lane + b
                 : step_.how == Variant::bfly ? lane ^ b
                                              : (lane & segment) | (b & ~segment);
      const bool in_range = step_.how == Variant::up ? from >= limit : from <= limit;
      if (!in_range) from = lane;
      result(lane, 0) = lanes_ >> from & 1 ? a_[from] : kGarbage;
      result(lane, 1) = in_range;
    }
  }

  void vote() {
    const u32 ballot = lanes_holding(1);
    const bool all = ballot == lanes_, any = ballot;
    const u32 outcome = step_.how == Variant::all   ? all
                        : step_.how == Variant::any ? any
                        : step_.how == Variant::uni ? all || !any
                                                    : ballot;
    for (u32 lane : Lanes{lanes_}) result(lane, 0) = outcome;
  }

  void match() {
    for (u32 lane : Lanes{lanes_}) {
      const u32 same = lanes_holding(a_[lane]);
      result(lane, 0) = step_.how == Variant::any || same == lanes_ ? same : 0;
      result(lane, 1) = same == lanes_;
    }
  }

  void reduce() {
    u64 total = a_[*Lanes{lanes_}];
    for (u32 lane : Lanes{lanes_ & (lanes_ - 1)}) total = step_.combine(total, a_[lane]);
    for (u32 lane : Lanes{lanes_}) result(lane, 0) = total;
  }

  // m8n8k128. Lane 4g + t holds word t of A's row g and of B's column g, and C[g][2t + i].
  void multiply() {
    u32 b[kWarpSize];
    for (u32 lane = 0; lane < kWarpSize; ++lane) b[lane] = source(lane, 1);
    for (u32 lane = 0; lane < kWarpSize; ++lane) {
      u64 sums[] = {source(lane, 2), source(lane, 3)};
      for (u32 i = 0; i < 2; ++i) {
        const u32 row = lane / 4, column = 2 * (lane % 4) + i;
        for (u32 word = 0; word < 4; ++word)
          sums[i] += std::popcount(step_.combine(a_[4 * row + word], b[4 * column + word]));
        result(lane, i) = sums[i];
      }
    }
  }

  const Program& program_;
  Warp& warp_;
  const u32 lanes_;
  const Step& step_;
  u64 a_[kWarpSize];  // first sources, read before any result can overwrite one
};

}  // namespace ptxsim

// Lanes waiting for each other at .sync instructions, and the faults when they cannot meet.
#pragma once

#include "collectives.hpp"

namespace ptxsim {

class Rendezvous {
 public:
  Rendezvous(Launch& launch, const Program& program, u32& now)
      : launch_(launch), program_(program), now_(now) {}

  // `lanes` have come to `step`, a collective of the warp. They may name different sets of lanes.
  void join_collective(const Step& step, Warp& warp, u32 lanes) {
    warp.at_collective |= lanes;
    for (u32 lane : Lanes{lanes})
      if (!(members(warp, lane) >> lane & 1))
        throw Fault{"sync", describe(warp.threads[lane].number) + " is not in its member mask"};
    while (lanes) {
      const u32 lane = *Lanes{lanes}, named = members(warp, lane);
      const u32 arrived = waiting_with(warp, lane);
      lanes &= ~arrived;
      if (arrived != (step.aligned ? named : named & warp.present)) continue;
      if (step.op == Operation::bar_warp) order_warp(warp.threads, arrived, now_++);
      else Collective(program_, warp, arrived).execute();
      launch_.mma += step.op == Operation::mma;
      warp.at_collective &= ~arrived;
      for (u32 member : Lanes{arrived}) ++warp.pc[member];
    }
  }

  // `lanes` have come to `step`, a barrier of the block.
  void join_barrier(const Step& step, Warp& warp, u32 lanes) {
    if (warp.at_barrier) {
      const Step& other = at(warp, *Lanes{warp.at_barrier});
      if (&other != &step && (step.aligned || other.aligned))
        throw Fault{"sync", format("other lanes wait at the barrier of line %u", other.line)};
    }
    warp.at_barrier |= lanes;
    Block& block = *warp.block;
    block.arrived += std::popcount(lanes);
    if (block.arrived == block.threads.size())
      open_barrier(step, block, u32(warp.registers[step.sources[0]][*Lanes{lanes}]));
  }

  // Stops the launch if some lanes of `warp`, or of its block, wait for lanes that cannot come.
  void check_progress(const Warp& warp) const {
    if (warp.can_run()) return;
    for (u32 lane : Lanes{warp.at_collective}) {
      const u32 missing = members(warp, lane) & ~waiting_with(warp, lane);
      const std::string waiter = describe(warp.threads[lane].number);
      throw Fault{"sync",
                  format("%s waits for lanes %#x, which have exited or wait elsewhere",
                         waiter.c_str(), missing),
                  at(warp, lane).line};
    }
    const Block& block = *warp.block;
    if (block.arrived + block.exited < block.threads.size()) return;
    for (const Warp& waiter : block.warps)
      for (u32 lane : Lanes{waiter.at_barrier})
        throw Fault{"sync",
                    format("%u threads of block %u have exited without reaching this barrier",
                           block.exited, block.number),
                    at(waiter, lane).line};
  }

 private:
  const Step& at(const Warp& warp, u32 lane) const { return program_[warp.pc[lane]]; }

  u32 members(const Warp& warp, u32 lane) const {
    return warp.registers[at(warp, lane).members][lane];
  }

  // The lanes that wait at the same kind of instruction as `lane`, with the same member mask.
  u32 waiting_with(const Warp& warp, u32 lane) const {
    const Step& own = at(warp, lane);
    const u32 named = members(warp, lane);
    u32 lanes = 0;
    for (u32 other : Lanes{warp.at_collective & named}) {
      const Step& step = at(warp, other);
      const bool alike = &step == &own || (!own.aligned && step.op == own.op &&
                                           step.how == own.how && step.bits == own.bits &&
                                           step.is_signed == own.is_signed);
      lanes |= u32(alike && members(warp, other) == named) << other;
    }
    return lanes;
  }

  void open_barrier(const Step& last, Block& block, u32 name) {
    u32 ayes = 0;
    for (const Warp& warp : block.warps)
      for (u32 lane : Lanes{warp.present}) {
        const Step& step = at(warp, lane);
        if (u32(warp.registers[step.sources[0]][lane]) != name || step.how != last.how)
          throw Fault{"sync", format("others wait at another barrier, at line %u", step.line)};
        ayes += warp.registers[step.sources[1]][lane] & 1;
      }
    const u32 outcome = last.how == Variant::and_  ? ayes == block.threads.size()
                        : last.how == Variant::or_ ? ayes > 0
                                                   : ayes;
    for (Warp& warp : block.warps) {
      for (u32 lane : Lanes{warp.present}) {
        warp.registers[at(warp, lane).destinations[0]][lane] = outcome;
        ++warp.pc[lane];
      }
      warp.at_barrier = 0;
    }
    block.arrived = 0;
    order_block(block.threads, now_++);
    ++launch_.block_barriers;
  }

  Launch& launch_;
  const Program& program_;
  u32& now_;
};

}  // namespace ptxsim

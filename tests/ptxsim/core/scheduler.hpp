// Which warp runs next, and for how long. Every schedule is fair: no warp that can run starves.
#pragma once

#include "state.hpp"

namespace ptxsim {

struct Turn {
  Warp* warp;  // null once the grid has finished
  u32 length;
};

class Scheduler {
 public:
  explicit Scheduler(const Launch& launch)
      : launch_(launch),
        schedule_(launch.schedule),
        state_(launch.seed),
        total_(launch.grid[0] * launch.grid[1] * launch.grid[2]) {
    admit();
  }

  Turn next() {
    const Block* last = current_ ? current_->block : nullptr;
    if (last && last->exited == last->threads.size()) {
      std::erase_if(blocks_, [last](const auto& block) { return block.get() == last; });
      admit();
    }
    if (warps_.empty()) return {nullptr, 0};
    const u32 length = place_cursor();
    // Rendezvous::check_progress has seen to it that each block has a warp that can run.
    do current_ = warps_[cursor_++ % warps_.size()];
    while (!current_->can_run());
    return {current_, length};
  }

  bool reconverges() const { return schedule_ != Schedule::divergent; }

  // Some of the ready lanes of `warp` that are at one instruction.
  u32 choose_lanes(Warp& warp) {
    const u32 ready = warp.ready();
    const u32 start = is_random() ? random() % kWarpSize : (warp.cursor + 1) % kWarpSize;
    warp.cursor = (start + *Lanes{std::rotr(ready, start)}) % kWarpSize;
    const u32 lanes = ready & warp.lanes_at(warp.pc[warp.cursor]);
    const bool splits = schedule_ == Schedule::divergent && random() % 4 == 0;
    return splits ? lanes & (u32(random()) | 1u << warp.cursor) : lanes;
  }

  // The lane whose access to memory comes first.
  u32 first_lane() {
    return is_random() ? random() % kWarpSize : schedule_ == Schedule::reverse ? kWarpSize - 1 : 0;
  }

 private:
  static constexpr u32 kShortTurn = 16, kLongTurn = 20'000;

  bool is_random() const {
    return schedule_ == Schedule::random || schedule_ == Schedule::skewed ||
           schedule_ == Schedule::divergent;
  }

  // SplitMix64, so that a seed means the same with every standard library.
  u64 random() {
    u64 z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

  // Returns the length of the turn. The search for a warp that can run starts at the cursor.
  u32 place_cursor() {
    if (!is_random()) return schedule_ == Schedule::round_robin ? kShortTurn : kLongTurn;
    cursor_ = random() % warps_.size();
    if (schedule_ != Schedule::skewed) return 1 + random() % (4 * kShortTurn);
    if (!favourite_ || random() % 1024 == 0) favourite_ = warps_[cursor_]->block;
    return warps_[cursor_]->block == favourite_ && warps_[cursor_]->can_run() ? kLongTurn : 8;
  }

  void admit() {
    const bool reverse = schedule_ == Schedule::reverse;
    for (; started_ < total_ && blocks_.size() < launch_.resident_blocks; ++started_)
      blocks_.push_back(make_block(launch_, reverse ? total_ - 1 - started_ : started_));
    warps_.clear();
    for (const auto& block : blocks_)
      for (u32 i = 0, count = block->warps.size(); i < count; ++i)
        warps_.push_back(&block->warps[reverse ? count - 1 - i : i]);
    current_ = nullptr;
    favourite_ = nullptr;
    cursor_ = 0;
  }

  const Launch& launch_;
  const Schedule schedule_;
  u64 state_;
  const u64 total_;
  u64 started_ = 0, cursor_ = 0;
  std::vector<std::unique_ptr<Block>> blocks_;
  std::vector<Warp*> warps_;
  Warp* current_ = nullptr;
  const Block* favourite_ = nullptr;
};

}  // namespace ptxsim

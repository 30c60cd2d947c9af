// What happens before what: vector clocks over the threads of a launch.
//
// One counter, which every synchronisation advances, gives the time of all accesses. A block
// barrier concerns all of a block's threads and a warp barrier only one warp's, so a clock needs an
// entry for a single thread only where that thread has released since its block's last barrier.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <vector>

#include "interface.hpp"

namespace ptxsim {

// A thread's number in the launch is its block's times 1024, plus its own in the block.
constexpr u32 kBlockShift = 10;
constexpr u32 block_of(u32 thread) { return thread >> kBlockShift; }
constexpr u32 warp_of(u32 thread) { return thread / kWarpSize; }

// The latest time up to which the accesses of each block, and of some threads, are in the past.
struct Clock {
  std::vector<u32> blocks;
  std::map<u32, u32> threads;

  u32 of_block(u32 block) const { return block < blocks.size() ? blocks[block] : 0; }

  bool covers(u32 thread, u32 time) const {
    if (of_block(block_of(thread)) >= time) return true;
    const auto entry = threads.find(thread);
    return entry != threads.end() && entry->second >= time;
  }

  bool covers(const Clock& other) const {
    for (u32 block = 0; block < other.blocks.size(); ++block)
      if (other.blocks[block] > of_block(block)) return false;
    for (const auto& [thread, time] : other.threads)
      if (!covers(thread, time)) return false;
    return true;
  }

  void add_block(u32 block, u32 time) {
    if (time <= of_block(block)) return;
    if (block >= blocks.size()) blocks.resize(block + 1);
    blocks[block] = time;
    std::erase_if(threads, [&](const auto& entry) {
      return block_of(entry.first) == block && entry.second <= time;
    });
  }

  void add_thread(u32 thread, u32 time) {
    if (!covers(thread, time)) threads[thread] = time;
  }
};

// Clocks never change once shared, so the threads that leave a barrier hold a single one.
using Past = std::shared_ptr<const Clock>;

inline void join(Past& into, const Past& other) {
  if (!other || into == other || (into && into->covers(*other))) return;
  if (!into || other->covers(*into)) {
    into = other;
    return;
  }
  auto both = std::make_shared<Clock>(*into);
  for (u32 block = 0; block < other->blocks.size(); ++block)
    both->add_block(block, other->blocks[block]);
  for (const auto& [thread, time] : other->threads) both->add_thread(thread, time);
  into = both;
}

// What is released to the threads of the same block, and what to all threads.
struct Scoped {
  Past block, device;
};

struct Thread {
  u32 number = 0;
  Past past;
  std::array<u32, kWarpSize> warp_past{};  // the same for its own warp, as warp barriers give it
  Scoped fenced;                           // its past at its last fence, for a write to release
  Scoped observed;                         // what its reads have seen, for a fence to acquire

  bool follows(u32 thread, u32 time) const {
    return thread == number || (past && past->covers(thread, time)) ||
           (warp_of(thread) == warp_of(number) && warp_past[thread % kWarpSize] >= time);
  }

  Past snapshot(u32 now) const {
    auto clock = past ? std::make_shared<Clock>(*past) : std::make_shared<Clock>();
    for (u32 lane = 0; lane < kWarpSize; ++lane)
      clock->add_thread(warp_of(number) * kWarpSize + lane, warp_past[lane]);
    clock->add_thread(number, now);
    return clock;
  }

  void fence(u32 flags, u32 now) {
    join(past, observed.block);
    if (!(flags & kBlockScope)) join(past, observed.device);
    fenced.block = snapshot(now);
    if (!(flags & kBlockScope)) fenced.device = fenced.block;
  }
};

// What the releases at one address offer to a thread that reads it.
struct Released {
  Past device;
  std::map<u32, Past> blocks;

  void read_by(Thread& thread, u32 flags) {
    const Past& local = blocks[block_of(thread.number)];
    join(flags & kAcquire ? thread.past : thread.observed.block, local);
    if (!(flags & kBlockScope))
      join(flags & kAcquire ? thread.past : thread.observed.device, device);
  }

  void written_by(const Thread& thread, u32 flags, u32 now) {
    const Past own = flags & kRelease ? thread.snapshot(now) : nullptr;
    join(blocks[block_of(thread.number)], own ? own : thread.fenced.block);
    if (!(flags & kBlockScope)) join(device, own ? own : thread.fenced.device);
  }
};

inline void order_warp(Thread* threads, u32 lanes, u32 now) {
  Past past;
  std::array<u32, kWarpSize> times{};
  for (u32 lane : Lanes{lanes}) {
    join(past, threads[lane].past);
    for (u32 other : Lanes{~lanes})
      times[other] = std::max(times[other], threads[lane].warp_past[other]);
    times[lane] = now;
  }
  for (u32 lane : Lanes{lanes}) {
    threads[lane].past = past;
    threads[lane].warp_past = times;
  }
}

inline void order_block(std::vector<Thread>& threads, u32 now) {
  auto own = std::make_shared<Clock>();
  own->add_block(block_of(threads[0].number), now);
  Past past = own;
  const Clock* previous = nullptr;
  for (const Thread& thread : threads) {
    if (thread.past.get() != previous) join(past, thread.past);
    previous = thread.past.get();
  }
  for (Thread& thread : threads) thread.past = past;
}

}  // namespace ptxsim

// Lets long work report progress and be interrupted, without knowing by whom.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

#include "support/buffer.hpp"

namespace blest {

// While a Pulse lives, checkpoints on its thread call `beat` every so often with the units of work
// done so far. If `beat` throws, checkpoints on the threads that help it throw too.
class Pulse {
 public:
  explicit Pulse(std::function<void(u64)> beat);
  Pulse(const Pulse&) = delete;
  ~Pulse();

  // The pulse that this thread's checkpoints report to, or null.
  static Pulse*& current();

  void tick(u64 units);

 private:
  std::function<void(u64)> beat_;
  Pulse* outer_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point due_;
  std::atomic<u64> done_{0};
  std::atomic<bool> stopped_{false};
};

// Costs a clock reading: call it once in tens of microseconds of work or more.
inline void checkpoint(u64 units = 0) {
  if (Pulse* pulse = Pulse::current()) pulse->tick(units);
}

// Checkpoints for a loop whose turns are too short, or too uneven, to have one each.
class Pacer {
 public:
  void spend(u64 steps, u64 units = 0) {
    units_ += units;
    if ((steps_ += steps) < kSteps) return;
    steps_ = 0;
    checkpoint(std::exchange(units_, 0));
  }

 private:
  static constexpr u64 kSteps = 1 << 16;  // a step is about one memory access
  u64 steps_ = 0, units_ = 0;
};

}  // namespace blest

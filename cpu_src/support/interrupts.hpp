// Lets long work report progress and be interrupted, without knowing by whom.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

#include "support/buffer.hpp"

namespace blest {

// While an InterruptPoller lives, checkpoints on its thread call `callback` every so often with the
// units of work done so far. If `callback` throws, checkpoints on the threads that help it throw
// too.
class InterruptPoller {
 public:
  explicit InterruptPoller(std::function<void(u64)> callback);
  InterruptPoller(const InterruptPoller&) = delete;
  ~InterruptPoller();

  // The poller that this thread's checkpoints report to, or null.
  static InterruptPoller*& current();

  void poll(u64 units);

 private:
  std::function<void(u64)> callback_;
  InterruptPoller* outer_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point due_;
  std::atomic<u64> done_{0};
  std::atomic<bool> stopped_{false};
};

// Costs a clock reading: call it once in tens of microseconds of work or more.
inline void checkpoint(u64 units = 0) {
  if (InterruptPoller* poller = InterruptPoller::current()) poller->poll(units);
}

// Checkpoints for a loop whose turns are too short, or too uneven, to have one each.
class CheckpointPacer {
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

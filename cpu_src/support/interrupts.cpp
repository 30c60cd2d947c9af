#include "support/interrupts.hpp"

#include <stdexcept>

namespace blest {
namespace {

constexpr std::chrono::milliseconds kInterval{50};

}  // namespace

Pulse*& Pulse::current() {
  thread_local Pulse* pulse = nullptr;
  return pulse;
}

Pulse::Pulse(std::function<void(u64)> beat)
    : beat_(std::move(beat)),
      outer_(std::exchange(current(), this)),
      due_(std::chrono::steady_clock::now() + kInterval) {}

Pulse::~Pulse() { current() = outer_; }

void Pulse::tick(u64 units) {
  if (units) done_ += units;
  if (stopped_) throw std::runtime_error("interrupted");
  if (std::this_thread::get_id() != owner_ || std::chrono::steady_clock::now() < due_) return;
  current() = nullptr;  // work that the beat itself starts must not beat again
  try {
    beat_(done_);
  } catch (...) {
    current() = this;
    stopped_ = true;
    throw;
  }
  current() = this;
  due_ = std::chrono::steady_clock::now() + kInterval;
}

}  // namespace blest

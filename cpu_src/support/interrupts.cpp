#include "support/interrupts.hpp"

#include <stdexcept>

namespace blest {
namespace {

constexpr std::chrono::milliseconds kInterval{50};

}  // namespace

InterruptPoller*& InterruptPoller::current() {
  thread_local InterruptPoller* poller = nullptr;
  return poller;
}

InterruptPoller::InterruptPoller(std::function<void(u64)> callback)
    : callback_(std::move(callback)),
      outer_(std::exchange(current(), this)),
      due_(std::chrono::steady_clock::now() + kInterval) {}

InterruptPoller::~InterruptPoller() { current() = outer_; }

void InterruptPoller::poll(u64 units) {
  if (units) done_ += units;
  if (stopped_) throw std::runtime_error("interrupted");
  if (std::this_thread::get_id() != owner_ || std::chrono::steady_clock::now() < due_) return;
  current() = nullptr;  // work that the callback itself starts must not call it again
  try {
    callback_(done_);
  } catch (...) {
    current() = this;
    stopped_ = true;
    throw;
  }
  current() = this;
  due_ = std::chrono::steady_clock::now() + kInterval;
}

}  // namespace blest

#include "support/threads.hpp"

#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "support/pulse.hpp"

namespace blest {
namespace {

using Clock = std::chrono::steady_clock;

// How long a thread polls before it sleeps: enough to span the gap between two heavy levels.
constexpr std::chrono::microseconds kSpin{300};

template <class Ready>
bool spin_until(Ready ready) {
  const auto end = Clock::now() + kSpin;
  while (!ready()) {
    if (Clock::now() > end) return false;
    std::this_thread::yield();
  }
  return true;
}

struct Job {
  const std::function<void(size_t, int)>& body;
  size_t tasks;
  int threads;
  Pulse* pulse = Pulse::current();
  std::atomic<size_t> next{0};
  std::atomic<bool> worker_failed{false};
  std::exception_ptr worker_error{};

  // Runs tasks until none are left. An exception drops the rest and is returned.
  std::exception_ptr work(int worker) noexcept {
    try {
      for (size_t task; (task = next++) < tasks;) {
        body(task, worker);
        checkpoint();
      }
      return nullptr;
    } catch (...) {
      next = tasks;
      return std::current_exception();
    }
  }
};

class Pool {
 public:
  bool try_claim() { return !claimed_.exchange(true); }
  void unclaim() { claimed_ = false; }

  std::exception_ptr run(Job& job) noexcept {
    hire(job.threads - 1);
    job_ = &job;
    announce();
    std::exception_ptr error = job.work(0);
    job_ = nullptr;
    if (!spin_until([&] { return working_ == 0; })) wait_long(error);
    return error ? error : job.worker_error;
  }

  void dismiss() {
    leaving_ = true;
    announce();
    for (std::thread& worker : workers_) worker.join();
    workers_.clear();
    leaving_ = false;
  }

 private:
  void hire(int count) noexcept {
    try {
      while (std::ssize(workers_) < count)
        workers_.emplace_back(&Pool::serve, this, static_cast<int>(workers_.size()) + 1,
                              epoch_.load());
    } catch (const std::exception&) {
      // Out of threads or memory: those that exist do the work.
    }
  }

  void announce() {
    ++epoch_;
    if (sleeping_ == 0) return;
    const std::lock_guard lock(mutex_);
    wake_.notify_all();
  }

  // Keeps the pulse beating while the workers finish long tasks.
  void wait_long(std::exception_ptr& error) noexcept {
    while (working_ != 0) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
      try {
        if (!error) checkpoint();
      } catch (...) {
        error = std::current_exception();
      }
    }
  }

  void serve(int worker, u64 seen) {
    const auto announced = [&] { return epoch_ != seen; };
    Pulse::current() = nullptr;  // sets up this thread's storage before memory can run short
    for (bool needed = true;;) {
      if (!needed || !spin_until(announced)) {
        std::unique_lock lock(mutex_);
        ++sleeping_;
        wake_.wait(lock, announced);
        --sleeping_;
      }
      seen = epoch_;
      if (leaving_) return;
      ++working_;
      if (Job* job = job_; job && (needed = worker < job->threads)) {
        Pulse::current() = job->pulse;
        if (auto error = job->work(worker); error && !job->worker_failed.exchange(true))
          job->worker_error = error;
      }
      --working_;
    }
  }

  std::vector<std::thread> workers_;
  std::atomic<Job*> job_{nullptr};
  std::atomic<u64> epoch_{0};
  std::atomic<int> working_{0}, sleeping_{0};
  std::atomic<bool> claimed_{false}, leaving_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
};

// Never destroyed: its threads may outlive static destructors.
Pool* pool = new Pool;

// Idle threads leave before a fork, so that Python has none to warn about. A child starts afresh.
[[maybe_unused]] const int fork_handlers = pthread_atfork(
    [] {
      if (!pool->try_claim()) return;
      pool->dismiss();
      pool->unclaim();
    },
    nullptr, [] { pool = new Pool; });

}  // namespace

void parallel_for(int threads, size_t tasks, const std::function<void(size_t, int)>& body) {
  Job job{body, tasks, threads_for(threads, tasks, 1)};
  std::exception_ptr error;
  if (job.threads > 1 && pool->try_claim()) {
    error = pool->run(job);
    pool->unclaim();
  } else {
    error = job.work(0);
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace blest

#include "support/threads.hpp"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "platform/process.hpp"
#include "support/interrupts.hpp"

namespace blest {
namespace {

using Clock = std::chrono::steady_clock;

// How long a thread polls before it sleeps: enough to span the gaps between the stages of a call.
constexpr std::chrono::microseconds kSpin{1000};
// A lost time slice costs a few milliseconds, and working alone for this long holds such losses to
// about a tenth.
constexpr std::chrono::microseconds kMostBalance{1000};
constexpr std::chrono::milliseconds kTimeAlone{30};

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
  InterruptPoller* poller = InterruptPoller::current();
  std::atomic<size_t> next{0};
  std::atomic<bool> worker_failed{false};
  std::exception_ptr worker_error{};

  // Runs tasks until none are left or `stop()`. An exception drops the rest and is returned.
  template <class Stop>
  std::exception_ptr work(int worker, Stop stop) noexcept {
    try {
      for (size_t task; !stop() && (task = next++) < tasks;) {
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
  bool try_claim() {
    std::thread::id nobody;
    return claimant_.compare_exchange_strong(nobody, std::this_thread::get_id());
  }
  void unclaim() { claimant_ = std::thread::id(); }
  bool claimed_by_this_thread() const { return claimant_ == std::this_thread::get_id(); }
  bool stopping() const { return leaving_; }

  std::exception_ptr run(Job& job) noexcept {
    std::exception_ptr error = job.work(0, [&] { return Clock::now() > work_alone_until_; });
    if (job.next >= job.tasks) return error;
    start_workers(job.threads - 1);
    keep_workers_off_this_cpu();

    const size_t shared = job.tasks - job.next;
    size_t turns = 0;
    const auto start = Clock::now();
    job_ = &job;
    announce();
    const auto woken = Clock::now();
    error = job.work(0, [&] { return !++turns; });
    const auto finished = Clock::now();
    job_ = nullptr;
    if (!spin_until([&] { return working_ == 0; })) wait_long(error);
    if (const auto own = static_cast<i64>(turns - 1))
      record_saving((finished - woken) / own * static_cast<i64>(shared) - (Clock::now() - start));
    return error ? error : job.worker_error;
  }

  // Each finishes the task that it has. The claimant is left with the rest.
  void stop_workers() {
    leaving_ = true;
    announce();
    for (std::thread& worker : workers_) worker.join();
    workers_.clear();
    leaving_ = false;
  }

 private:
  // Where the CPUs are overbooked, a worker is often stopped in the middle of a task, and the
  // caller would have been faster alone. So the time that sharing saved or lost is summed,
  // and once the sum shows a loss, the caller works alone for kTimeAlone.
  void record_saving(Clock::duration saved) {
    balance_ = std::min<Clock::duration>(balance_ + saved, kMostBalance);
    if (balance_ > -kMostBalance) return;
    work_alone_until_ = Clock::now() + kTimeAlone;
    balance_ = {};
  }

  // Workers block every signal, so that one sent to the process goes where it would without them.
  void start_workers(int count) noexcept {
    try {
      while (std::ssize(workers_) < count) {
        avoided_cpu_ = -1;
        platform::with_signals_blocked([&] {
          workers_.emplace_back(&Pool::serve, this, static_cast<int>(workers_.size()) + 1,
                                epoch_.load());
        });
      }
    } catch (const std::exception&) {
      // Out of threads or memory: those that exist do the work.
    }
  }

  // In a virtual machine, Linux often wakes a thread on the waker's CPU rather than rouse an idle
  // one, and the two then take turns. So the workers may use any of the caller's CPUs but this one.
  void keep_workers_off_this_cpu() noexcept {
    const int cpu = platform::current_cpu();
    if (cpu >= 0 && std::exchange(avoided_cpu_, cpu) != cpu) platform::keep_off_cpu(workers_, cpu);
  }

  void announce() {
    ++epoch_;
    if (sleeping_ == 0) return;
    const std::lock_guard lock(mutex_);
    wake_.notify_all();
  }

  // Keeps polling for interrupts while the workers finish long tasks.
  void wait_long(std::exception_ptr& error) noexcept {
    while (working_ != 0) {
      platform::nap();
      try {
        if (!error) checkpoint();
      } catch (...) {
        error = std::current_exception();
      }
    }
  }

  void serve(int worker, u64 seen) {
    const auto announced = [&] { return epoch_ != seen; };
    // Sets up this thread's storage before memory can run short.
    InterruptPoller::current() = nullptr;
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
        InterruptPoller::current() = job->poller;
        if (auto error = job->work(worker, [&] { return stopping(); });
            error && !job->worker_failed.exchange(true))
          job->worker_error = error;
      }
      --working_;
    }
  }

  std::vector<std::thread> workers_;
  Clock::duration balance_{};
  Clock::time_point work_alone_until_;
  int avoided_cpu_ = -1;
  std::atomic<Job*> job_{nullptr};
  std::atomic<u64> epoch_{0};
  std::atomic<int> working_{0}, sleeping_{0};
  std::atomic<std::thread::id> claimant_;
  std::atomic<bool> leaving_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
};

// Never destroyed: its threads may outlive static destructors.
Pool* pool = new Pool;

// The workers leave before a fork, so that Python has no threads to warn about. A signal handler or
// a progress bar may fork in the middle of this thread's own job, which both processes then finish
// alone. If the job is another thread's, the child abandons that pool.
void before_fork() {
  const bool idle = pool->try_claim();
  if (pool->claimed_by_this_thread()) pool->stop_workers();
  if (idle) pool->unclaim();
}

void after_fork_in_child() {
  if (!pool->claimed_by_this_thread()) pool = new Pool;
}

[[maybe_unused]] const bool watching_forks =
    (platform::on_fork(before_fork, after_fork_in_child), true);

}  // namespace

void parallel_for(int threads, size_t tasks, const std::function<void(size_t, int)>& body) {
  Job job{body, tasks, threads_for(threads, tasks, 1)};
  std::exception_ptr error;
  if (job.threads > 1 && pool->try_claim()) {
    error = pool->run(job);
    pool->unclaim();
  } else {
    error = job.work(0, [] { return false; });
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace blest

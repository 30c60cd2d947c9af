// What threads need of the system beyond <thread>. posix.cpp and windows.cpp each define these
// functions, as doing nothing where the system has no such thing.
#pragma once

#include <functional>
#include <span>
#include <thread>

namespace blest::platform {

// Calls `body` with every signal but the faults blocked, as they stay in a thread that it starts.
void with_signals_blocked(const std::function<void()>& body);

// From now on, each fork calls `before` first, and `in_child` in the new process.
void on_fork(void (*before)(), void (*in_child)());

// The CPU that runs this thread, or -1 on a system where we leave threads' places alone.
int current_cpu() noexcept;
// Lets the threads use any of this thread's CPUs but `cpu`, unless it is the only one.
void keep_off_cpu(std::span<std::thread> threads, int cpu) noexcept;

// Sleeps for a fraction of a millisecond.
void nap() noexcept;
[[noreturn]] void sleep_for_ever() noexcept;

}  // namespace blest::platform

// A small thread pool. OpenMP will not do: its GNU runtime hangs in a forked child.
#pragma once

#include <algorithm>
#include <functional>

#include "support/buffer.hpp"

namespace blest {

// Calls body(task, worker) for each task below `tasks`, with worker < threads. The caller works
// too and never waits for a thread to wake, so a late thread costs nothing. While the pool serves
// another caller, all tasks run on this one. Rethrows the caller's exception, or else a worker's.
void parallel_for(int threads, size_t tasks, const std::function<void(size_t, int)>& body);

// The same over [0, size) in pieces of `grain`: body(begin, end, worker).
template <class Body>
void parallel_ranges(int threads, size_t size, size_t grain, Body body) {
  parallel_for(threads, ceil_div(size, grain), [&](size_t task, int worker) {
    body(task * grain, std::min(size, (task + 1) * grain), worker);
  });
}

// As many of `threads` as get `share` of the work each.
inline int threads_for(int threads, u64 work, u64 share) {
  return static_cast<int>(std::clamp<u64>(work / share, 1, static_cast<u64>(threads)));
}

}  // namespace blest

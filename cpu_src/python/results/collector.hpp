// Keeps the garbage collector from running while a result of many containers is built. Each few
// hundred would start a collection that has nothing to free. Their count stands, so the collector
// runs as soon as it is on again, and no Python code ever finds it off.
#pragma once

#include <algorithm>

#include "python/keys.hpp"

namespace blest {

class CollectorPaused {
 public:
  CollectorPaused() : was_on_(PyGC_Disable()) {}
  // For a result that hashes the keys in this list: pauses only if that runs no Python code.
  explicit CollectorPaused(const nb::object& keys) : was_on_(0) {
    PyObject** const first = PySequence_Fast_ITEMS(keys.ptr());
    if (std::all_of(first, first + PyList_GET_SIZE(keys.ptr()),
                    [](PyObject* key) { return is_plain(key); }))
      was_on_ = PyGC_Disable();
  }
  CollectorPaused(const CollectorPaused&) = delete;
  ~CollectorPaused() {
    if (was_on_) PyGC_Enable();
  }

  // Runs the handlers with the collector on. One of them may turn it off, and it then stays off.
  void answer_signals() {
    const bool paused = std::exchange(was_on_, 0);
    if (paused) PyGC_Enable();
    blest::answer_signals();
    if (paused) was_on_ = PyGC_Disable();
  }

 private:
  int was_on_;
};

}  // namespace blest

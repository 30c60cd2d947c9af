// An object that is made at first use. It takes no lock, so a fork cannot leave one held: threads
// that race each make one, and all but the first are dropped.
#pragma once

#include <atomic>
#include <memory>

namespace blest {

template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  ~Lazy() { delete kept_.load(); }

  const T* if_made() const { return kept_.load(); }

  template <class... Args>
  const T& get(const Args&... args) const {
    T* kept = kept_.load();
    if (!kept) {
      auto made = std::make_unique<T>(args...);
      if (kept_.compare_exchange_strong(kept, made.get())) kept = made.release();
    }
    return *kept;
  }

 private:
  mutable std::atomic<T*> kept_{nullptr};
};

}  // namespace blest

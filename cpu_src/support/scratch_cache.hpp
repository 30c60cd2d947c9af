// Keeps one scratch object between uses. It takes no lock, so a fork cannot leave one held.
#pragma once

#include <atomic>
#include <memory>

namespace blest {

template <class T>
class ScratchCache {
 public:
  ScratchCache() = default;
  ScratchCache(const ScratchCache&) = delete;
  ~ScratchCache() { delete kept_.load(); }

  // The kept object, or a new one if another user has it.
  template <class... Args>
  std::unique_ptr<T> take(const Args&... args) {
    if (T* kept = kept_.exchange(nullptr)) return std::unique_ptr<T>(kept);
    return std::make_unique<T>(args...);
  }

  // Hand an object back only in the state of a new one. After an exception, let it die instead.
  void keep(std::unique_ptr<T> object) { delete kept_.exchange(object.release()); }

 private:
  std::atomic<T*> kept_{nullptr};
};

}  // namespace blest

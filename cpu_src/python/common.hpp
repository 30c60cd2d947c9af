// What the bindings share: arrays in and out, and running without the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <unistd.h>

#include <cstring>
#include <optional>

#include "support/interrupts.hpp"

namespace blest {

namespace nb = nanobind;

void bind_graph(nb::module_& module);
void bind_labels(nb::module_& module);
void bind_search(nb::module_& module);
void bind_probe(nb::module_& module);

// Goes directly round a call that may wait for the GIL, as any that runs Python code may. At exit,
// Python ends a daemon thread there by unwinding its stack, which would run our destructors without
// the GIL. Such a thread sleeps until the process is gone instead.
template <class Call>
auto guarded(Call call) noexcept {
  try {
    return call();
  } catch (...) {
    for (;;) pause();
  }
}

// Takes a new reference from the C API, or raises the error that it set.
inline nb::object own(PyObject* object) {
  if (!object) throw nb::python_error();
  return nb::steal(object);
}

inline int check(int status) {
  if (status < 0) throw nb::python_error();
  return status;
}

// The value of an exact int that is small and not negative, or else more than any table's size.
inline size_t small_int(PyObject* object) {
  if (!PyLong_CheckExact(object)) return SIZE_MAX;
  auto* number = reinterpret_cast<PyLongObject*>(object);
#if PY_VERSION_HEX >= 0x030c0000
  return PyUnstable_Long_IsCompact(number)
             ? static_cast<size_t>(PyUnstable_Long_CompactValue(number))
             : SIZE_MAX;
#else
  return Py_SIZE(number) == 1 ? number->ob_digit[0] : Py_SIZE(number) == 0 ? 0 : SIZE_MAX;
#endif
}

inline Py_hash_t hash_of(PyObject* label) {
  const Py_hash_t hash = guarded([&] { return PyObject_Hash(label); });
  if (hash == -1) throw nb::python_error();
  return hash;
}

inline void add_to_set(nb::handle set, nb::handle key) {
  check(guarded([&] { return PySet_Add(set.ptr(), key.ptr()); }));
}

template <class T>
using Array = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// An array to be read, for the length of one expression. An array that came out of a file or a
// message may lie at any address, and is then copied.
template <class T>
class Input {
 public:
  explicit Input(const Array<const T>& array) : values_(array.data(), array.size()) {
    if (reinterpret_cast<std::uintptr_t>(array.data()) % alignof(T) == 0) return;
    copy_ = Buffer<T>(array.size());
    std::memcpy(copy_.data(), static_cast<const void*>(array.data()), copy_.bytes());
    values_ = copy_;
  }
  operator std::span<const T>() const { return values_; }

 private:
  std::span<const T> values_;
  Buffer<T> copy_;
};

// Memoryviews rather than NumPy arrays: a search from NetworkX never has to import NumPy.
template <class T>
using View = nb::ndarray<nb::memview, const T, nb::ndim<1>>;

template <class T>
View<T> view_of(const Buffer<T>& buffer, nb::handle owner) {
  return View<T>(buffer.data(), {buffer.size()}, owner);
}

template <class T>
View<T> view_of(Buffer<T>&& buffer) {
  auto* kept = new Buffer<T>(std::move(buffer));
  return view_of(*kept,
                 nb::capsule(kept, [](void* p) noexcept { delete static_cast<Buffer<T>*>(p); }));
}

// Releases the GIL. Checkpoints take it back now and then, to answer Ctrl-C and to call
// `progress`, if there is one, with the units done.
class Unlocked {
 public:
  // The default is no object: a temporary None would be released after the GIL.
  explicit Unlocked(nb::handle progress = {})
      : progress_(progress),
        poller_([this](u64 done) { callback(done); }),
        state_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  ~Unlocked() { lock(); }

 private:
  void lock() {
    guarded([&] { PyEval_RestoreThread(state_); });
  }

  void callback(u64 done) {
    lock();
    try {
      check(PyErr_CheckSignals());
      const nb::int_ units(done);
      if (progress_ && !progress_.is_none())
        own(guarded([&] { return PyObject_CallOneArg(progress_.ptr(), units.ptr()); }));
    } catch (const std::exception&) {
      state_ = PyEval_SaveThread();
      throw;
    }
    state_ = PyEval_SaveThread();
  }

  nb::handle progress_;
  InterruptPoller poller_;
  PyThreadState* state_;
};

template <class Work>
auto unlocked(Work work, nb::handle progress = {}) {
  const Unlocked released(progress);
  return work();
}

// Winning the GIL back from a busy thread takes 5 ms, so work of some microseconds keeps it.
inline constexpr u64 kUnlockFromWork = 1 << 14;

template <class Work>
auto unlocked_if(u64 size, Work work) {
  return size < kUnlockFromWork ? work() : unlocked(work);
}

}  // namespace blest

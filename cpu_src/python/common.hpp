// Calls of Python's C API, with its errors as exceptions.
#pragma once

#include <nanobind/nanobind.h>

#include <optional>

#include "platform/process.hpp"
#include "support/buffer.hpp"

namespace blest {

namespace nb = nanobind;

void bind_graph(nb::module_& module);
void bind_labels(nb::module_& module);
void bind_search(nb::module_& module);
void bind_betweenness(nb::module_& module);
void bind_hierarchy(nb::module_& module);
void bind_edge_tables(nb::module_& module);
void bind_probe(nb::module_& module);

// Goes directly round a call that may wait for the GIL, as any that runs Python code may. At exit,
// Python ends a daemon thread there by unwinding its stack, which would run our destructors without
// the GIL. Such a thread sleeps until the process is gone instead.
template <class Call>
auto guarded(Call call) noexcept {
  try {
    return call();
  } catch (...) {
    platform::sleep_for_ever();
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

inline Py_hash_t hash_of(PyObject* label) {
  const Py_hash_t hash = guarded([&] { return PyObject_Hash(label); });
  if (hash == -1) throw nb::python_error();
  return hash;
}

inline void add_to_set(nb::handle set, nb::handle key) {
  check(guarded([&] { return PySet_Add(set.ptr(), key.ptr()); }));
}

inline void put(nb::handle dict, nb::handle key, nb::handle value) {
  check(guarded([&] { return PyDict_SetItem(dict.ptr(), key.ptr(), value.ptr()); }));
}

inline void append(nb::handle list, nb::handle value) {
  check(PyList_Append(list.ptr(), value.ptr()));
}

inline PyObject* item(nb::handle list, size_t i) { return PyList_GET_ITEM(list.ptr(), i); }
inline nb::object pair(nb::handle a, nb::handle b) {
  return own(PyTuple_Pack(2, a.ptr(), b.ptr()));
}

// Runs the handlers of the signals that have come, which is Python code.
inline void answer_signals() { check(guarded(PyErr_CheckSignals)); }

}  // namespace blest

// What can be told of node labels without running Python code.
#pragma once

#include "python/common.hpp"

namespace blest {

inline constexpr int kMaxTupleDepth = 8;

// Whether hashing the key, and comparing it with another such key, runs no Python code.
inline bool is_plain(PyObject* key, int depth = 0) {
  if (!PyTuple_CheckExact(key))
    return PyLong_CheckExact(key) || PyUnicode_CheckExact(key) || PyFloat_CheckExact(key);
  for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(key); ++i)
    if (depth == kMaxTupleDepth || !is_plain(PyTuple_GET_ITEM(key, i), depth + 1)) return false;
  return true;
}

// Whether it is of a type that the garbage collector tracks.
inline bool is_container(PyObject* key) { return PyType_IS_GC(Py_TYPE(key)); }

// Spreads a hash over all 64 bits. Ints hash to themselves, so one multiplication would leave
// some arithmetic sequences in a few runs of slots.
inline u64 spread(Py_hash_t hash) {
  const u64 once = static_cast<u64>(hash) * 0x9e3779b97f4a7c15;
  return (once ^ once >> 32) * 0xbf58476d1ce4e5b9;
}

}  // namespace blest

// Python 3.11 has no dict watchers, but stamps each dict at each change with the next value of one
// counter (PEP 509). The field is in its headers, so this needs no self-check.
#pragma once

#include "python/internals/objects.hpp"

namespace blest::internals {

#if PY_VERSION_HEX < 0x030c0000

inline u64 version_of(PyObject* dict) {
  return reinterpret_cast<PyDictObject*>(dict)->ma_version_tag;
}

inline void prefetch_version(PyObject* dict) {
  prefetch(&reinterpret_cast<PyDictObject*>(dict)->ma_version_tag);
}

// Reads that counter, by changing a dict of its own.
class DictClock {
 public:
  void mark() {
    put(dict_, Py_None, (flipped_ = !flipped_) ? Py_True : Py_False);
    marked_ = version_of(dict_.ptr());
  }
  // Whether no dict in the whole process was made or changed since `mark`.
  bool no_dict_changed() {
    const u64 before = marked_;
    mark();
    return marked_ == before + 1;
  }

 private:
  nb::dict dict_;
  u64 marked_ = 0;
  bool flipped_ = false;
};

#else

struct DictClock {
  void mark() {}
  bool no_dict_changed() { return false; }
};

#endif

}  // namespace blest::internals

// Python 3.11 has no dict watchers, but stamps each dict at each change with a number that only
// rises (PEP 509). The field is in its headers, so this needs no self-check.
#pragma once

#include "python/internals/objects.hpp"

#if PY_VERSION_HEX < 0x030c0000
namespace blest::internals {

inline u64 version_of(PyObject* dict) {
  return reinterpret_cast<PyDictObject*>(dict)->ma_version_tag;
}

inline void prefetch_version(PyObject* dict) {
  prefetch(&reinterpret_cast<PyDictObject*>(dict)->ma_version_tag);
}

}  // namespace blest::internals
#endif

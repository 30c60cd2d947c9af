// The one look-up that the public API lacks: not a key's value, but the dict's own copy of the key.
#pragma once

#include "python/internals/objects.hpp"

namespace blest::internals {

// Borrowed. Null if there is none, or if it takes Python code to tell. Only where `direct`.
inline PyObject* held_key(PyObject* dict, PyObject* key, Py_hash_t hash) {
  const DictKeys& keys = DictKeys::of(dict);
  if (keys.kind == DictKeys::kSplit) return nullptr;
  for (ProbeSequence probe(hash, keys.mask());; probe.advance()) {
    const i64 at = keys.at_slot(probe.slot());
    if (at == -1) return nullptr;
    if (at < 0) continue;
    const Item item = keys.item(static_cast<size_t>(at));
    if ((item.hash == hash || item.hash == -1) && plainly_equal(item.key, key, true))
      return item.key;
  }
}

}  // namespace blest::internals

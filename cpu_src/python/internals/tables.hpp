// Dicts and sets whose hash tables are written directly. Use them only where `enabled()`.
//
// Through the C API a large table is built several times over as it grows, on fresh pages each
// time, and by one thread; that took two thirds of a call. These classes allocate the final table
// once and fill it as CPython would have.
#pragma once

#include "python/internals/objects.hpp"

namespace blest::internals {

// The tables that CPython ends up with after so many insertions.
constexpr size_t dict_capacity(size_t slots) { return 2 * slots / 3; }
constexpr size_t dict_slots(size_t size) { return std::bit_ceil((3 * size + 1) / 2); }
constexpr int log2_index_bytes(size_t slots) {
  return std::countr_zero(slots) + (slots >= 1 << 8) + (slots >= 1 << 16);
}
size_t set_slots(size_t size);

// While the caller holds the GIL and runs no Python code, other threads may call this for it, on
// objects that no other thread is counting.
inline void count_from_any_thread(PyObject* object) { Py_INCREF(object); }

// A dict of distinct keys. Its index and its items may be written at once, by different threads.
class DictTable {
 public:
  static bool suits(size_t size);

  explicit DictTable(size_t size);
  DictTable(const DictTable&) = delete;
  ~DictTable();

  // One thread clears the index, and then enters each item, numbered from `first`, by its hash.
  // Unless `value_limit` is 0, the keys are ints below it, which may give each a slot of its own.
  void clear_index() noexcept;
  void index(size_t first, std::span<const Py_hash_t> hashes, size_t value_limit) noexcept;
  // Takes over the keys' references. The value stays borrowed until `own_value` counts it.
  void set_items(size_t first, std::span<PyObject* const> keys, const Py_hash_t* hashes,
                 PyObject* value) noexcept;
  // Takes over the references to both the key and the value.
  void set_item(size_t number, Item item) noexcept { items_[number] = item; }
  static void own_value(PyObject* value, size_t count);
  // Call it with every item set and indexed.
  nb::object release(bool holds_containers) noexcept;

 private:
  nb::object dict_;
  DictKeys* header_;
  Item* items_;
  size_t size_, mask_;
};

// A set of small ints that are all below its table's size. Each then lies in the slot of its own
// value, so the set iterates alike whatever the order in which it was filled.
class IntSetTable {
 public:
  static bool suits(size_t size, size_t value_limit);

  // No Python code may run, and nothing may throw, from here until all the members are in.
  explicit IntSetTable(size_t size);

  // Takes over the reference to `key`, which hashes to `value`. Threads may add at once.
  void add(size_t value, PyObject* key) noexcept {
    slots_[value] = {key, static_cast<Py_hash_t>(value)};
  }
  nb::object release() { return std::move(set_); }

 private:
  nb::object set_;
  setentry* slots_;
};

}  // namespace blest::internals

#include "python/internals/tables.hpp"

#include <algorithm>
#include <cstring>

namespace blest::internals {
namespace {

// Below these sizes, the C API is as fast. Above the last, a dict's index has 64-bit slots.
constexpr size_t kLeastDict = 22, kLeastSet = 2048, kMostDict = (size_t{2} << 31) / 3;
constexpr size_t kAhead = 16;

void* allocate_keys(size_t bytes) {
  return PY_VERSION_HEX >= 0x030d0000 ? PyMem_Malloc(bytes) : PyObject_Malloc(bytes);
}

void free_keys(void* keys) {
  return PY_VERSION_HEX >= 0x030d0000 ? PyMem_Free(keys) : PyObject_Free(keys);
}

}  // namespace

size_t set_slots(size_t size) {
  size_t slots = PySet_MINSIZE;
  for (size_t full; (full = ceil_div(3 * (slots - 1), 5)) <= size;)
    slots = std::bit_ceil(full * (full > 50000 ? 2 : 4) + 1);
  return slots;
}

bool DictTable::suits(size_t size) { return size >= kLeastDict && size <= kMostDict; }

DictTable::DictTable(size_t size) : size_(size), mask_(dict_slots(size) - 1) {
  const size_t slots = mask_ + 1, index_bytes = size_t{1} << log2_index_bytes(slots);
  header_ = static_cast<DictKeys*>(
      allocate_keys(sizeof(DictKeys) + index_bytes + dict_capacity(slots) * sizeof(Item)));
  if (!header_) throw std::bad_alloc();
  prefer_huge_pages(header_, index_bytes + size * sizeof(Item));
  *header_ = {1,
              static_cast<u8>(std::countr_zero(slots)),
              static_cast<u8>(log2_index_bytes(slots)),
              DictKeys::kAnyKeys,
              0,
              static_cast<Py_ssize_t>(dict_capacity(slots) - size),
              static_cast<Py_ssize_t>(size)};
  char* const index = reinterpret_cast<char*>(header_ + 1);
  items_ = reinterpret_cast<Item*>(index + index_bytes);
}

DictTable::~DictTable() {
  if (!header_) return;
  for (size_t i = 0; i < keys_set_; ++i) Py_DECREF(items_[i].key);
  free_keys(header_);
}

template <class Body>
void DictTable::with_index(Body body) {
  if (mask_ < 0xff) return body(reinterpret_cast<std::int8_t*>(header_ + 1));
  if (mask_ < 0xffff) return body(reinterpret_cast<std::int16_t*>(header_ + 1));
  body(reinterpret_cast<i32*>(header_ + 1));
}

void DictTable::set_keys(size_t first, std::span<PyObject*> keys) noexcept {
  bool all_small = true;
  for (size_t i = first; PyObject* key : keys) {
    prefetch(items_ + i + 8 * kAhead);
    const size_t value = small_int(key, true);
    all_small &= value <= mask_;
    items_[i].key = key;
    items_[i++].hash = value <= mask_ ? static_cast<Py_hash_t>(value) : -1;
  }
  if (!all_small) unindexed_ = true;
}

void DictTable::set_values(size_t first, size_t count, PyObject* value) noexcept {
  for (size_t i = first; i < first + count; ++i) items_[i].value = value;
}

void DictTable::own_value(PyObject* value, size_t count) {
  Py_SET_REFCNT(value, Py_REFCNT(value) + static_cast<Py_ssize_t>(count));
}

// An int below the table's size is its own slot, which no other such key wants. The other keys
// probe round these later; with no deletions, any order of insertion gives a valid table.
// One thread does it all, since two would fight over each cache line of the index.
void DictTable::build_index(const Py_hash_t* hashes) {
  with_index([&]<class Slot>(Slot* index) {
    std::memset(index, 0xff, (mask_ + 1) * sizeof(Slot));
    const Item* const items = items_;
    for (size_t i = 0, size = size_; i < size; ++i) {
      if (i + 8 * kAhead < size) {
        prefetch(items + i + 8 * kAhead);
        prefetch(index + (static_cast<size_t>(items[i + 2 * kAhead].hash) & mask_));
      }
      if (items[i].hash != -1) index[items[i].hash] = static_cast<Slot>(i);
    }
    for (size_t first = 0; unindexed_ && first < size_; first += kAhead) {
      size_t waiting[kAhead], count = 0;
      for (size_t i = first; i < std::min(size_, first + kAhead); ++i) {
        if (i + kAhead < size_) prefetch(items_[i + kAhead].key);
        if (items_[i].hash != -1) continue;
        items_[i].hash = hashes ? hashes[i] : hash_of(items_[i].key);
        holds_containers_ |= PyType_IS_GC(Py_TYPE(items_[i].key)) != 0;
        prefetch(&index[static_cast<size_t>(items_[i].hash) & mask_]);
        waiting[count++] = i;
      }
      for (size_t i : std::span(waiting, count)) {
        ProbeSequence probe(items_[i].hash, mask_);
        while (index[probe.slot()] != -1) probe.advance();
        index[probe.slot()] = static_cast<Slot>(i);
      }
      if (first % 4096 == 0) answer_signals();
    }
  });
}

nb::object DictTable::release() {
  nb::object result = own(PyDict_New());
  auto* dict = reinterpret_cast<PyDictObject*>(result.ptr());
  // A new dict points at the empty table, which is static and needs no releasing.
  dict->ma_keys = reinterpret_cast<PyDictKeysObject*>(std::exchange(header_, nullptr));
  dict->ma_used = static_cast<Py_ssize_t>(size_);
  if (holds_containers_ && !PyObject_GC_IsTracked(result.ptr())) PyObject_GC_Track(dict);
  return result;
}

bool IntSetTable::suits(size_t size, size_t value_limit) {
  return size >= kLeastSet && value_limit <= set_slots(size);
}

IntSetTable::IntSetTable(size_t size) : set_(own(PySet_New(nullptr))) {
  const size_t slots = set_slots(size);
  slots_ = static_cast<setentry*>(PyMem_Calloc(slots, sizeof(setentry)));
  if (!slots_) throw std::bad_alloc();
  prefer_huge_pages(slots_, slots * sizeof(setentry));
  auto* set = reinterpret_cast<PySetObject*>(set_.ptr());
  set->table = slots_;
  set->mask = static_cast<Py_ssize_t>(slots - 1);
  set->fill = set->used = static_cast<Py_ssize_t>(size);
}

}  // namespace blest::internals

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

// With no deletions, any order of insertion gives a valid table.
template <class Slot>
void enter(Slot* index, size_t mask, bool own_slots, size_t first,
           std::span<const Py_hash_t> hashes) {
  if (own_slots) {
    for (size_t i = 0; i < hashes.size(); ++i) index[hashes[i]] = static_cast<Slot>(first + i);
    return;
  }
  for (size_t i = 0; i < hashes.size(); ++i) {
    if (i + kAhead < hashes.size())
      prefetch(index + (static_cast<size_t>(hashes[i + kAhead]) & mask));
    ProbeSequence probe(hashes[i], mask);
    while (index[probe.slot()] != -1) probe.advance();
    index[probe.slot()] = static_cast<Slot>(first + i);
  }
}

}  // namespace

size_t set_slots(size_t size) {
  size_t slots = PySet_MINSIZE;
  for (size_t full; (full = ceil_div(3 * (slots - 1), 5)) <= size;)
    slots = std::bit_ceil(full * (full > 50000 ? 2 : 4) + 1);
  return slots;
}

bool DictTable::suits(size_t size) { return size >= kLeastDict && size <= kMostDict; }

DictTable::DictTable(size_t size)
    : dict_(own(PyDict_New())), size_(size), mask_(dict_slots(size) - 1) {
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
  if (header_) free_keys(header_);
}

void DictTable::clear_index() noexcept {
  std::memset(header_ + 1, 0xff, size_t{1} << header_->log2_index_bytes);
}

void DictTable::index(size_t first, std::span<const Py_hash_t> hashes,
                      size_t value_limit) noexcept {
  const bool own_slots = value_limit && value_limit <= mask_ + 1;
  const auto enter_in = [&](auto* index) { enter(index, mask_, own_slots, first, hashes); };
  if (mask_ < 0xff) return enter_in(reinterpret_cast<std::int8_t*>(header_ + 1));
  if (mask_ < 0xffff) return enter_in(reinterpret_cast<std::int16_t*>(header_ + 1));
  enter_in(reinterpret_cast<i32*>(header_ + 1));
}

void DictTable::set_items(size_t first, std::span<PyObject* const> keys, const Py_hash_t* hashes,
                          PyObject* value) noexcept {
  Item* const items = items_ + first;
  for (size_t i = 0; i < keys.size(); ++i) items[i] = {hashes[i], keys[i], value};
}

void DictTable::own_value(PyObject* value, size_t count) {
  Py_SET_REFCNT(value, Py_REFCNT(value) + static_cast<Py_ssize_t>(count));
}

nb::object DictTable::release(bool holds_containers) noexcept {
  auto* dict = reinterpret_cast<PyDictObject*>(dict_.ptr());
  // A new dict points at the empty table, which is static and needs no releasing.
  dict->ma_keys = reinterpret_cast<PyDictKeysObject*>(std::exchange(header_, nullptr));
  dict->ma_used = static_cast<Py_ssize_t>(size_);
  if (holds_containers && !PyObject_GC_IsTracked(dict_.ptr())) PyObject_GC_Track(dict);
  return std::move(dict_);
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

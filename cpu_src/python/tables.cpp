#include "python/tables.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "support/prefetch.hpp"

namespace blest {

struct DictTable::Header {
  Py_ssize_t references;
  u8 log2_slots, log2_index_bytes, kind;  // kind 0 takes keys of any type
  u32 version;
  Py_ssize_t unused_items, items;
};

struct DictTable::Item {
  Py_hash_t hash;
  PyObject *key, *value;
};

namespace {

#if PY_VERSION_HEX < 0x030e0000 && !defined(Py_GIL_DISABLED) && !defined(Py_REF_DEBUG) && \
    SIZEOF_VOID_P == 8
constexpr bool kKnownVersion = true;
#else
constexpr bool kKnownVersion = false;
#endif

// A dict's index has 32-bit slots from 2**16 slots to 2**31, and only such dicts are made here.
// Smaller ones are presized by the C API and fit the cache.
constexpr size_t kLeastDict = (size_t{2} << 15) / 3 + 1, kMostDict = (size_t{2} << 31) / 3;
constexpr size_t kLeastSet = 2048;
constexpr size_t kAhead = 16;

size_t dict_capacity(size_t slots) { return 2 * slots / 3; }
size_t dict_slots(size_t size) { return std::bit_ceil((3 * size + 1) / 2); }

// The first free slot on a hash's probe sequence.
size_t free_slot(const i32* index, size_t mask, Py_hash_t hash) {
  auto rest = static_cast<size_t>(hash);
  size_t slot = rest & mask;
  while (index[slot] != -1) slot = (5 * slot + 1 + (rest >>= 5)) & mask;
  return slot;
}

// The table of a set that grew one member at a time.
size_t set_slots(size_t size) {
  size_t slots = PySet_MINSIZE;
  for (size_t full; (full = ceil_div(3 * (slots - 1), 5)) <= size;)
    slots = std::bit_ceil(full * (full > 50000 ? 2 : 4) + 1);
  return slots;
}

void* allocate_keys(size_t bytes) {
  return PY_VERSION_HEX >= 0x030d0000 ? PyMem_Malloc(bytes) : PyObject_Malloc(bytes);
}

void free_keys(void* keys) {
  return PY_VERSION_HEX >= 0x030d0000 ? PyMem_Free(keys) : PyObject_Free(keys);
}

// A small dict, whose index has one byte a slot, shows the header, the items and the probing.
bool dicts_are_as_known() {
  constexpr size_t kSize = 40, kSlots = 64;
  const nb::dict dict;
  if (reinterpret_cast<PyDictObject*>(dict.ptr())->ma_values) return false;
  for (size_t i = 0; i < kSize; ++i) dict[nb::int_(i * i * 16)] = nb::none();
  const auto* header = reinterpret_cast<const DictTable::Header*>(
      reinterpret_cast<PyDictObject*>(dict.ptr())->ma_keys);
  if (header->references != 1 || header->log2_slots != 6 || header->log2_index_bytes != 6 ||
      header->kind != 0 || header->items != kSize || dict_slots(kSize) != kSlots ||
      header->unused_items != static_cast<Py_ssize_t>(dict_capacity(kSlots) - kSize))
    return false;
  const auto* theirs = reinterpret_cast<const std::int8_t*>(header + 1);
  const auto* items = reinterpret_cast<const DictTable::Item*>(theirs + kSlots);
  i32 ours[kSlots];
  std::ranges::fill(ours, -1);
  for (i32 i = 0; i < i32{kSize}; ++i) {
    if (items[i].hash != i * i * 16 || items[i].value != Py_None) return false;
    ours[free_slot(ours, kSlots - 1, items[i].hash)] = i;
  }
  return std::equal(ours, ours + kSlots, theirs);
}

bool sets_are_as_known() {
  nb::set set;
  const auto* object = reinterpret_cast<const PySetObject*>(set.ptr());
  for (size_t i = 0; i < 100; ++i) {
    set.add(i);
    if (static_cast<size_t>(object->mask) + 1 != set_slots(i + 1) ||
        object->table[i].hash != static_cast<Py_hash_t>(i))
      return false;
  }
  return true;
}

enum class State { unchecked, on, off } state = State::unchecked;  // guarded by the GIL

bool in_use() { return state == State::unchecked ? use_direct_tables(true) : state == State::on; }

}  // namespace

bool use_direct_tables(bool wanted) {
  const bool on = wanted && kKnownVersion && dicts_are_as_known() && sets_are_as_known();
  state = on ? State::on : State::off;
  return on;
}

bool DictTable::suits(size_t size) { return size >= kLeastDict && size <= kMostDict && in_use(); }

DictTable::DictTable(size_t size) : size_(size), mask_(dict_slots(size) - 1) {
  const size_t slots = mask_ + 1, index_bytes = slots * sizeof(i32);
  header_ = static_cast<Header*>(
      allocate_keys(sizeof(Header) + index_bytes + dict_capacity(slots) * sizeof(Item)));
  if (!header_) throw std::bad_alloc();
  prefer_huge_pages(header_, index_bytes + size * sizeof(Item));
  *header_ = {1,
              static_cast<u8>(std::countr_zero(slots)),
              static_cast<u8>(std::countr_zero(index_bytes)),
              0,
              0,
              static_cast<Py_ssize_t>(dict_capacity(slots) - size),
              static_cast<Py_ssize_t>(size)};
  index_ = reinterpret_cast<i32*>(header_ + 1);
  items_ = reinterpret_cast<Item*>(index_ + slots);
  std::memset(index_, 0xff, index_bytes);
}

DictTable::~DictTable() {
  if (!header_) return;
  for (size_t i = 0; i < keys_set_; ++i) Py_DECREF(items_[i].key);
  free_keys(header_);
}

// An int below the table's size is its own slot, which no other such key wants. The other keys
// probe round these later; with no deletions, any order of insertion gives a valid table.
void DictTable::set_keys(size_t first, std::span<PyObject*> keys) noexcept {
  for (size_t i = first; PyObject* key : keys) {
    const size_t value = small_int(key);
    items_[i].key = key;
    items_[i].hash = value <= mask_ ? static_cast<Py_hash_t>(value) : -1;
    if (value <= mask_)
      index_[value] = static_cast<i32>(i);
    else if (!unindexed_.load(std::memory_order_relaxed))
      unindexed_ = true;
    ++i;
  }
}

void DictTable::set_values(size_t first, size_t count, PyObject* value) noexcept {
  for (size_t i = first; i < first + count; ++i) items_[i].value = value;
}

void DictTable::own_value(PyObject* value, size_t count) {
  Py_SET_REFCNT(value, Py_REFCNT(value) + static_cast<Py_ssize_t>(count));
}

void DictTable::index_the_rest() {
  for (size_t first = 0; unindexed_ && first < size_; first += kAhead) {
    size_t waiting[kAhead], count = 0;
    for (size_t i = first; i < std::min(size_, first + kAhead); ++i) {
      if (i + kAhead < size_) prefetch(items_[i + kAhead].key);
      if (items_[i].hash != -1) continue;
      items_[i].hash = hash_of(items_[i].key);
      holds_containers_ |= PyObject_IS_GC(items_[i].key) != 0;
      prefetch(&index_[static_cast<size_t>(items_[i].hash) & mask_]);
      waiting[count++] = i;
    }
    for (size_t i : std::span(waiting, count))
      index_[free_slot(index_, mask_, items_[i].hash)] = static_cast<i32>(i);
    if (first % 4096 == 0) check(PyErr_CheckSignals());
  }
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
  return size >= kLeastSet && value_limit <= set_slots(size) && in_use();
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

}  // namespace blest

// Finds nodes by their labels, and reads a NetworkX adjacency into arrays.
//
// A label's __hash__ or __eq__ may run any Python code. So the labels come as a tuple, which cannot
// change, and every key read from a dict is owned before such code can run.
#include <bit>
#include <stdexcept>

#include "graph/graph.hpp"
#include "python/internals/objects.hpp"
#include "python/keys.hpp"

namespace blest {
namespace {

constexpr u32 kMissing = UINT32_MAX;

struct OddRow : std::exception {
  const char* what() const noexcept override { return "a row is neither a dict nor a tuple"; }
};

// Whether two equal labels can stand for each other in a result. 1 and 1.0 cannot.
bool interchangeable(PyObject* a, PyObject* b, int depth = 0) {
  if (a == b) return true;
  if (Py_TYPE(a) != Py_TYPE(b)) return false;
  if (PyLong_CheckExact(a) || PyUnicode_CheckExact(a) || PyBytes_CheckExact(a)) return true;
  if (PyFloat_CheckExact(a)) return PyFloat_AS_DOUBLE(a) != 0;  // a zero has two signs
  if (!PyTuple_CheckExact(a) || depth > 8) return false;
  for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(a); ++i)
    if (!interchangeable(PyTuple_GET_ITEM(a, i), PyTuple_GET_ITEM(b, i), depth + 1)) return false;
  return true;
}

// Maps a label to its index in a tuple of distinct labels. It holds no references, so each method
// takes the tuple. Small ints index an array; other labels go in an open-addressed table.
class LabelIndex {
 public:
  explicit LabelIndex(const nb::tuple& labels) : n_(labels.size()) {
    if (n_ > kMaxVertices) throw std::invalid_argument("a graph has 0 to 2**31 - 1 nodes");
    if (!index_by_value(labels)) index_by_hash(labels);
  }

  size_t size() const { return n_; }
  // Above every label if all are small ints, and otherwise 0.
  size_t value_limit() const { return values_; }
  size_t bytes() const { return by_value_.bytes() + slots_.bytes(); }

  // The most slots that a look-up may have to try.
  size_t longest_run() const {
    size_t longest = 0, run = 0;
    for (const Slot& slot : slots_) longest = std::max(longest, run = slot.node ? run + 1 : 0);
    return longest;
  }

  // Runs no Python code. kMissing means only that `find` must be asked.
  u32 find_int(PyObject* key, bool direct) const {
    const size_t value = internals::small_int(key, direct);
    return value < values_ ? at_value(value) : kMissing;
  }

  void prefetch_slot(Py_hash_t hash) const {
    if (slots_) prefetch(&slots_[home(hash)]);
  }

  u32 find(const nb::tuple& labels, PyObject* key, Py_hash_t hash) const {
    const auto matches = [&](u32 node) {
      return check(guarded([&] {
        return PyObject_RichCompareBool(PyTuple_GET_ITEM(labels.ptr(), node), key, Py_EQ);
      }));
    };
    if (!slots_) {  // whatever equals a small int has that int as its hash
      const auto value = static_cast<size_t>(hash);
      const u32 node = value < values_ ? at_value(value) : kMissing;
      return node != kMissing && matches(node) ? node : kMissing;
    }
    for (size_t i = home(hash); slots_[i].node; i = (i + 1) & (slots_.size() - 1))
      if (slots_[i].tag == tag(hash) && matches(slots_[i].node - 1)) return slots_[i].node - 1;
    return kMissing;
  }

  // The node that `find` will most likely compare with.
  u32 guess(Py_hash_t hash) const { return slots_ ? slots_[home(hash)].node - 1 : kMissing; }

  void check_labels(const nb::tuple& labels) const {
    if (labels.size() != n_) throw std::invalid_argument("not the labels of this index");
  }

 private:
  struct Slot {
    u32 tag, node;  // the node plus one
  };

  static u32 tag(Py_hash_t hash) { return static_cast<u32>(hash ^ hash >> 32); }
  size_t home(Py_hash_t hash) const { return spread(hash) >> shift_; }
  u32 at_value(size_t value) const {
    return by_value_ ? by_value_[value] - 1 : static_cast<u32>(value);
  }

  bool index_by_value(const nb::tuple& labels) {
    const bool direct = internals::enabled();
    const auto value_of = [&](size_t node) {
      return internals::small_int(PyTuple_GET_ITEM(labels.ptr(), node), direct);
    };
    size_t values = 0;
    bool in_order = true;
    for (size_t node = 0; node < n_; ++node) {
      const size_t value = value_of(node);
      if (value > 4 * n_) return false;  // the array would outgrow the table
      values = std::max(values, value + 1);
      in_order &= value == node;
    }
    values_ = values;
    if (in_order) return true;
    by_value_ = Buffer<u32>(values);
    for (u32 node = 0; node < n_; ++node) by_value_[value_of(node)] = node + 1;
    return true;
  }

  void index_by_hash(const nb::tuple& labels) {
    slots_ = Buffer<Slot>(std::bit_ceil(n_ + n_ / 2 + 2));
    shift_ = 64 - std::countr_zero(slots_.size());
    for (u32 node = 0; node < n_; ++node) {
      const Py_hash_t hash = hash_of(PyTuple_GET_ITEM(labels.ptr(), node));
      size_t i = home(hash);
      while (slots_[i].node) i = (i + 1) & (slots_.size() - 1);
      slots_[i] = {tag(hash), node + 1};
      if (node % 4096 == 0) answer_signals();
    }
  }

  size_t n_, values_ = 0;
  int shift_ = 0;
  Buffer<u32> by_value_;  // the node plus one; absent if each label is its own index
  Buffer<Slot> slots_;
};

// The keys lie scattered over the heap, so they are gathered in batches and prefetched.
class RowReader {
 public:
  RowReader(const LabelIndex& index, const nb::tuple& labels, const nb::tuple& rows)
      : index_(index), labels_(labels), rows_(rows) {}

  // Each row is a dict or a tuple of labels.
  Adjacency read() {
    const size_t n = index_.size();
    index_.check_labels(labels_);
    if (rows_.size() != n) throw std::invalid_argument("one row for each node");
    result_.offsets = Buffer<u64>(n + 1);
    for (size_t u = 0; u < n; ++u) {
      if (u + kAhead < n) prefetch(row(u + kAhead));
      result_.offsets[u + 1] = result_.offsets[u] + length(row(u));
    }
    result_.targets = Buffer<u32>(result_.offsets[n]);
    for (size_t u = 0; u < n; ++u) {
      if (u + kAhead < n) prefetch_rows(u);
      read_row(u);
    }
    resolve();
    return std::move(result_);
  }

  nb::list equal_keys;  // nodes with a neighbour whose key cannot stand for its label

 private:
  static constexpr size_t kBatch = 128, kAhead = 12;

  PyObject* row(size_t u) const { return PyTuple_GET_ITEM(rows_.ptr(), u); }

  static size_t length(PyObject* row) {
    if (PyDict_CheckExact(row)) return static_cast<size_t>(PyDict_GET_SIZE(row));
    if (PyTuple_CheckExact(row)) return static_cast<size_t>(PyTuple_GET_SIZE(row));
    throw OddRow();
  }

  void prefetch_rows(size_t u) const {
    internals::prefetch_dict(row(u + kAhead));
    internals::prefetch_table(row(u + kAhead / 2), direct_);
  }

  void read_row(size_t u) {
    PyObject* const keys = row(u);
    const size_t size = result_.degree(u);
    const bool is_dict = PyDict_CheckExact(keys);
    Py_ssize_t cursor = 0;
    for (size_t i = 0; i < size; ++i) {
      internals::Item item;
      if (!is_dict)
        item.key = PyTuple_GET_ITEM(keys, i);
      else if (!internals::next_item(keys, cursor, item, direct_))
        changed();
      prefetch(item.key);
      batch_[waiting_++] = item.key;
      if (waiting_ == kBatch) resolve();
    }
    if (length(keys) != size) changed();
  }

  [[noreturn]] static void changed() {
    throw std::runtime_error("the graph changed while it was being read");
  }

  void resolve() {
    size_t i = 0;
    for (u32 node; i < waiting_ && (node = index_.find_int(batch_[i], direct_)) != kMissing; ++i)
      result_.targets[edge_++] = node;
    if (i < waiting_) resolve_by_hash({batch_ + i, waiting_ - i});
    waiting_ = 0;
    if (++batches_ % 256 == 0) answer_signals();
  }

  void resolve_by_hash(std::span<PyObject*> borrowed) {
    nb::object keys[kBatch];
    Py_hash_t hashes[kBatch];
    const size_t count = borrowed.size();
    PyObject** const labels = PySequence_Fast_ITEMS(labels_.ptr());
    for (size_t i = 0; i < count; ++i) keys[i] = nb::borrow(borrowed[i]);
    for (size_t i = 0; i < count; ++i) index_.prefetch_slot(hashes[i] = hash_of(keys[i].ptr()));
    for (size_t i = 0; i < count; ++i)
      if (const u32 node = index_.guess(hashes[i]); node != kMissing) prefetch(labels[node]);
    for (size_t i = 0; i < count; ++i) {
      const u32 node = index_.find(labels_, keys[i].ptr(), hashes[i]);
      if (node == kMissing) throw nb::key_error("a neighbour is not a node of the graph");
      if (!interchangeable(labels[node], keys[i].ptr())) note_equal_key();
      result_.targets[edge_++] = node;
    }
  }

  void note_equal_key() {
    if (edge_ < result_.offsets[unnoted_]) return;
    while (edge_ >= result_.offsets[unnoted_]) ++unnoted_;
    equal_keys.append(unnoted_ - 1);
  }

  const LabelIndex& index_;
  const nb::tuple &labels_, &rows_;
  const bool direct_ = internals::enabled();
  Adjacency result_;
  PyObject* batch_[kBatch];
  size_t waiting_ = 0, batches_ = 0;
  size_t unnoted_ = 0;  // the row after the last one noted
  u64 edge_ = 0;
};

}  // namespace

void bind_labels(nb::module_& module) {
  nb::exception<OddRow>(module, "OddRowError", PyExc_TypeError);
  nb::class_<LabelIndex>(module, "LabelIndex")
      .def(nb::init<const nb::tuple&>())
      .def_prop_ro("value_limit", &LabelIndex::value_limit)
      .def_prop_ro("longest_run", &LabelIndex::longest_run)
      .def_prop_ro("nbytes", &LabelIndex::bytes)
      .def(
          "find",
          [](const LabelIndex& index, const nb::tuple& labels, nb::handle key) -> i64 {
            index.check_labels(labels);
            const u32 node = index.find(labels, key.ptr(), hash_of(key.ptr()));
            return node == kMissing ? -1 : i64{node};
          },
          nb::arg(), nb::arg().none())
      .def("read", [](const LabelIndex& index, const nb::tuple& labels, const nb::tuple& rows) {
        RowReader reader(index, labels, rows);
        nb::object adjacency = nb::cast(reader.read(), nb::rv_policy::move);
        return nb::make_tuple(adjacency, reader.equal_keys);
      });
}

}  // namespace blest

// Reads a NetworkX adjacency into arrays, and binds the index of labels.
//
// A label's __hash__ or __eq__ may run any Python code. So the labels come as a tuple, which cannot
// change, and every key read from a dict is owned before such code can run.
#include <nanobind/stl/optional.h>

#include <stdexcept>

#include "python/plain_reader.hpp"

namespace blest {
namespace {

constexpr u32 kMissing = LabelIndex::kMissing;

struct OddRow : std::exception {
  const char* what() const noexcept override { return "a row is neither a dict nor a tuple"; }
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
    if (equal_keys.size() || has_tuples_) refuse_repeats();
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
    has_tuples_ |= !is_dict;
    Py_ssize_t cursor = 0;
    for (size_t i = 0; i < size; ++i) {
      internals::Item& item = batch_[waiting_++];
      if (!is_dict)
        item = {-1, PyTuple_GET_ITEM(keys, i), nullptr};
      else if (!internals::next_item(keys, cursor, item, direct_))
        changed();
      internals::prefetch_key(item.key);
      if (waiting_ == kBatch) resolve();
    }
    if (length(keys) != size) changed();
  }

  // Two keys of a dict can equal one label, if they do not equal each other.
  void refuse_repeats() const {
    Buffer<u32> listed_by(result_.n());
    for (u32 u = 0; u < result_.n(); ++u)
      for (u32 v : result_[u])
        if (std::exchange(listed_by[v], u + 1) == u + 1)
          throw nb::key_error("a neighbour is listed twice");
  }

  [[noreturn]] static void changed() {
    throw std::runtime_error("the graph changed while it was being read");
  }

  void resolve() {
    size_t i = 0;
    for (u32 node; i < waiting_ && (node = index_.find_int(batch_[i].key, direct_)) != kMissing;
         ++i)
      result_.targets[edge_++] = node;
    if (i < waiting_) resolve_by_hash({batch_ + i, waiting_ - i});
    waiting_ = 0;
    if (++batches_ % 256 == 0) answer_signals();
  }

  void resolve_by_hash(std::span<const internals::Item> borrowed) {
    nb::object keys[kBatch];
    Py_hash_t hashes[kBatch];
    const size_t count = borrowed.size();
    PyObject** const labels = PySequence_Fast_ITEMS(labels_.ptr());
    for (size_t i = 0; i < count; ++i) keys[i] = nb::borrow(borrowed[i].key);
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = borrowed[i].hash;
      if (hashes[i] == -1) hashes[i] = internals::stored_hash(keys[i].ptr(), direct_);
      if (hashes[i] == -1) hashes[i] = hash_of(keys[i].ptr());
      index_.prefetch_slot(hashes[i]);
    }
    for (size_t i = 0; i < count; ++i) index_.prefetch_label(labels_, hashes[i]);
    for (size_t i = 0; i < count; ++i) {
      const u32 node = index_.find(labels_, keys[i].ptr(), hashes[i], direct_);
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
  bool has_tuples_ = false;
  internals::Item batch_[kBatch];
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
      .def_prop_ro("is_identity", &LabelIndex::is_identity)
      .def_prop_ro("longest_run", &LabelIndex::longest_run)
      .def_prop_ro("nbytes", &LabelIndex::bytes)
      .def(
          "find",
          [](const LabelIndex& index, const nb::tuple& labels, nb::handle key) -> i64 {
            index.check_labels(labels);
            const u32 node = index.find(labels, key.ptr(), hash_of(key.ptr()), false);
            return node == kMissing ? -1 : i64{node};
          },
          nb::arg(), nb::arg().none())
      .def("read_plainly", &read_plainly)
      .def("read", [](const LabelIndex& index, const nb::tuple& labels, const nb::tuple& rows) {
        RowReader reader(index, labels, rows);
        nb::object adjacency = nb::cast(reader.read(), nb::rv_policy::move);
        return nb::make_tuple(adjacency, reader.equal_keys);
      });
}

}  // namespace blest

// The caller holds the GIL and the other threads only read, so nothing changes under them. Signal
// handlers run between two slabs of rows, and may change the graph: no pointer outlives its slab.
#include "python/plain_reader.hpp"

#include <atomic>

#include "support/threads.hpp"

namespace blest {
namespace {

using internals::Item;

constexpr size_t kSlabRows = 1 << 15, kRowGrain = 256, kAhead = 12, kBatch = 128;
constexpr u64 kEdgesPerThread = 1 << 14;

class PlainReader {
 public:
  PlainReader(const LabelIndex& index, const nb::tuple& labels, const nb::dict& rows, bool induced,
              int threads)
      : index_(index), labels_(labels), rows_(rows), induced_(induced), threads_(threads) {}

  std::optional<Adjacency> read() {
    const size_t n = index_.size();
    result_.offsets = Buffer<u64>(n + 1);
    if (!for_each_slab([&] { return count_slab(); })) return {};
    result_.targets = Buffer<u32>(result_.offsets[n]);
    if (!for_each_slab([&] { return read_slab(); })) return {};
    if (induced_) drop_missing();
    return std::move(result_);
  }

 private:
  template <class Visit>
  bool for_each_slab(Visit visit) {
    Py_ssize_t cursor = 0;
    for (first_ = 0; first_ < index_.size(); first_ += kSlabRows) {
      if (rows_.size() != index_.size()) return false;
      slab_.clear();
      for (size_t node = first_; node < std::min(index_.size(), first_ + kSlabRows); ++node) {
        Item item;
        if (!internals::next_item(rows_.ptr(), cursor, item, true)) return false;
        if (item.key != PyTuple_GET_ITEM(labels_.ptr(), node)) return false;
        slab_.push_back(item.value);
      }
      if (!visit()) return false;
      answer_signals();
    }
    return rows_.size() == index_.size();
  }

  bool count_slab() {
    for (size_t i = 0; i < slab_.size(); ++i) {
      if (i + 2 * kAhead < slab_.size()) prefetch(slab_[i + 2 * kAhead]);
      if (!PyDict_CheckExact(slab_[i])) return false;
      result_.offsets[first_ + i + 1] =
          result_.offsets[first_ + i] + static_cast<u64>(PyDict_GET_SIZE(slab_[i]));
    }
    return true;
  }

  bool read_slab() {
    std::atomic<bool> plain{true};
    const u64 edges = result_.offsets[first_ + slab_.size()] - result_.offsets[first_];
    parallel_ranges(threads_for(threads_, edges, kEdgesPerThread), slab_.size(), kRowGrain,
                    [&](size_t begin, size_t end, int) {
                      if (plain && !read_rows(begin, end)) plain = false;
                    });
    return plain;
  }

  // The keys lie scattered over the heap, so they are gathered in batches and prefetched.
  bool read_rows(size_t begin, size_t end) {
    Item batch[kBatch];
    size_t waiting = 0;
    u32* nodes = &result_.targets[result_.offsets[first_ + begin]];
    for (size_t i = begin; i < end; ++i) {
      if (i + kAhead < end) internals::prefetch_dict(slab_[i + kAhead]);
      if (i + kAhead / 2 < end) internals::prefetch_table(slab_[i + kAhead / 2], true);
      if (!internals::is_ordinary_dict(slab_[i])) return false;
      if (PyDict_GET_SIZE(slab_[i]) != result_.degree(first_ + i)) return false;
      for (Py_ssize_t cursor = 0; internals::next_item(slab_[i], cursor, batch[waiting], true);) {
        prefetch(batch[waiting].key);
        if (++waiting < kBatch) continue;
        if (!resolve({batch, std::exchange(waiting, 0)}, nodes)) return false;
        nodes += kBatch;
      }
    }
    return resolve({batch, waiting}, nodes);
  }

  bool resolve(std::span<Item> items, u32* nodes) const {
    if (index_.value_limit()) {
      for (const Item& item : items)
        if ((*nodes++ = index_.find_int(item.key, true)) == LabelIndex::kMissing &&
            !is_left_out(item))
          return false;
      return true;
    }
    for (Item& item : items) {
      if (item.hash == -1) item.hash = internals::stored_hash(item.key, true);
      internals::prefetch_key(item.key);
      index_.prefetch_slot(item.hash);
    }
    for (const Item& item : items) index_.prefetch_label(labels_, item.hash);
    for (const Item& item : items)
      if ((*nodes++ = index_.find_plainly(labels_, item.key, item.hash)) == LabelIndex::kMissing &&
          !is_left_out(item))
        return false;
    return true;
  }

  bool is_left_out(const Item& item) const { return induced_ && index_.lacks_hash(item.hash); }

  void drop_missing() {
    const auto is_kept = [](u32 node) { return node != LabelIndex::kMissing; };
    Buffer<u32> kept(static_cast<size_t>(std::ranges::count_if(result_.targets, is_kept)));
    u32* end = kept.data();
    const u32* row = result_.targets.data();
    for (size_t node = 1; node <= index_.size(); ++node) {
      const u32* const next_row = result_.targets.data() + result_.offsets[node];
      end = std::copy_if(std::exchange(row, next_row), next_row, end, is_kept);
      result_.offsets[node] = static_cast<u64>(end - kept.data());
    }
    result_.targets = std::move(kept);
  }

  const LabelIndex& index_;
  const nb::tuple& labels_;
  const nb::dict& rows_;
  const bool induced_;
  const int threads_;
  Adjacency result_;
  size_t first_ = 0;
  std::vector<PyObject*> slab_;  // the rows of the nodes from `first_` on
};

}  // namespace

std::optional<Adjacency> read_plainly(const LabelIndex& index, const nb::tuple& labels,
                                      const nb::dict& rows, bool induced, int threads) {
  index.check_labels(labels);
  if (!internals::enabled()) return {};
  return PlainReader(index, labels, rows, induced, threads).read();
}

}  // namespace blest

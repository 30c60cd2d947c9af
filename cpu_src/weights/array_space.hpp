// The edges of a snapshot with a column's costs, as a Space of methods.hpp. One object serves
// search after search, each of which costs what it touches.
#pragma once

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "weights/bucket_queue.hpp"
#include "weights/methods.hpp"

namespace blest {

class ArraySpace {
 public:
  using Number = blest::Number;

  ArraySpace() = default;
  explicit ArraySpace(u32 n) : states_(n), reached_(ceil_div(n, 64)) {
    std::ranges::fill(states_, State());
    labels.reserve(n);
    prefer_huge_pages(labels.data(), n * sizeof(RowLabel));
  }
  // The most that one of these takes, apart from its queue.
  static u64 bytes(u32 n) { return n * u64{sizeof(State) + sizeof(u32) + sizeof(RowLabel)}; }

  // Forgets the last search. The column must outlive this one.
  void reset(const Column& column) {
    const auto clear_word = [&](size_t word) {
      for (u64 bits = std::exchange(reached_[word], 0); bits; bits &= bits - 1)
        states_[word * 64 + static_cast<size_t>(std::countr_zero(bits))] = {};
    };
    if (vertices.size() > reached_.size())
      for (size_t word = 0; word < reached_.size(); ++word) clear_word(word);
    else
      for (u32 v : vertices) clear_word(v / 64);
    vertices.clear();
    labels.clear();
    work_ = 0;
    column_ = &column;
    offsets_ = column.rows().offsets.data();
    targets_ = column.rows().targets.data();
    values_ = column.values.data();
    const size_t buckets = std::bit_ceil(column.values.size() / kEntriesPerBucket);
    queue_.reset(std::clamp(buckets, kFewestBuckets, kMostBuckets),
                 std::min(column.most, kRingMeans * column.mean));
  }

  void add_source(u32 vertex) {
    column_->graph->check_vertex(vertex);
    push(improve(vertex, {}));
  }

  // Whether an edge leads anywhere cannot be predicted, so a first pass picks those without a
  // branch.
  template <class Visit>
  BLEST_ALWAYS_INLINE void for_each_edge(u32 tail, const Number& from, Visit visit) {
    const double distance = from.value;
    const NumberKind kind = from.kind;
    const State* const states = states_.data();
    const u32 begin = labels[tail].begin, end = labels[tail].end;
    skips_row_ = false;
    for (u32 entry = begin; entry < end && !skips_row_;) {
      u32 picked[kEntriesAtOnce], count = 0;
      for (const u32 stop = entry + std::min(end - entry, kEntriesAtOnce); entry < stop; ++entry) {
        picked[count] = entry;
        count +=
            distance + values_[entry] <= states[targets_[entry]].best;  // never if it is hidden
      }
      for (u32 i = 0; count > 2 && i < count; ++i) {
        const u32 head = targets_[picked[i]];
        prefetch(labels.data() + (states[head].id == kNoId ? tail : states[head].id));
        prefetch(offsets_ + head);
      }
      for (u32 i = 0; i < count && !skips_row_; ++i) {
        const u32 head = targets_[picked[i]];
        const Number sum = Number{distance, kind} + (*column_)[picked[i]];
        visit(sum, states[head].id, [&]() BLEST_ALWAYS_INLINE { return improve(head, sum); });
      }
    }
    work_ += end - begin + 1;
    pacer_.spend(end - begin + 1);
  }
  void skip_rest_of_row() { skips_row_ = true; }

  BLEST_ALWAYS_INLINE void push(u32 id) { queue_.push(labels[id].best.value, id); }
  // Three dependent fetches lead from a queued vertex to the states of its neighbours.
  BLEST_ALWAYS_INLINE u32 pop() {
    const u32 id = queue_.pop();
    if (states_.size() < kPrefetchFromVertices) return id;
    prefetch(&labels[queue_.peek(BucketQueue::kAhead - 1, id)].end);
    prefetch(&vertices[queue_.peek(BucketQueue::kAhead - 1, id)]);
    const RowLabel& later = labels[queue_.peek(BucketQueue::kAhead * 2 / 3, id)];
    prefetch_entries(later.begin);
    prefetch_entries(later.end - 1);
    const RowLabel& soon = labels[queue_.peek(BucketQueue::kAhead / 4, id)];
    for (u32 i = 0; i < 4; ++i) {  // a buffer may be read past its end
      prefetch(&states_[targets_[soon.begin + i]]);
      prefetch(offsets_ + targets_[soon.begin + i]);
    }
    if (later.end - later.begin > 2 * kEntriesPerLine && later.rank == kNoId)
      for (u32 entry = later.begin; entry < std::min(later.end, later.begin + kEntriesAtOnce);)
        prefetch_entries(entry += kEntriesPerLine);
    return id;
  }
  bool empty() const { return queue_.empty(); }
  const Number& distance(u32 id) const { return labels[id].best; }
  u32 id_of(u32 vertex) const {
    return reached_[vertex / 64] >> vertex % 64 & 1 ? states_[vertex].id : kNoId;
  }
  u32 id_in(const ArraySpace& other, u32 id) const { return other.id_of(vertices[id]); }
  u64 work() const { return work_; }

  struct alignas(32) RowLabel : Label<Number> {
    u32 begin, end;  // its entries
  };
  std::vector<RowLabel> labels;
  std::vector<u32> vertices;  // by id

 private:
  // The ring spans so many mean weights at most, so that a few long edges do not coarsen it.
  static constexpr double kRingMeans = 8;
  // From 64 to 512 entries for each bucket took the same time on roads.
  static constexpr size_t kEntriesPerBucket = 256, kFewestBuckets = 256, kMostBuckets = 1 << 13;
  static constexpr size_t kPrefetchFromVertices = 1 << 13;  // the arrays of fewer stay in the cache
  static constexpr u32 kEntriesAtOnce = 64, kEntriesPerLine = 8;

  struct State {
    double best = std::numeric_limits<double>::infinity();
    u32 id = kNoId;
  };

  void prefetch_entries(size_t entry) const {
    prefetch(targets_ + entry);
    prefetch(values_ + entry);
  }

  BLEST_ALWAYS_INLINE u32 improve(u32 vertex, const Number& sum) {
    State& state = states_[vertex];
    state.best = sum.value;
    if (state.id == kNoId) {
      vertices.emplace_back(vertex);
      reached_[vertex / 64] |= u64{1} << vertex % 64;
      RowLabel& label = labels.emplace_back();
      label.begin = static_cast<u32>(offsets_[vertex]);
      label.end = static_cast<u32>(offsets_[vertex + 1]);
      state.id = static_cast<u32>(vertices.size() - 1);
    }
    labels[state.id].best.value = sum.value;
    labels[state.id].best.kind = sum.kind;
    return state.id;
  }

  Buffer<State> states_;  // by vertex
  Buffer<u64> reached_;   // a bitmap, which stays in the cache while the other end of a search asks
  const Column* column_ = nullptr;
  const u64* offsets_ = nullptr;
  const u32* targets_ = nullptr;
  const double* values_ = nullptr;
  BucketQueue queue_;
  CheckpointPacer pacer_;
  u64 work_ = 0;
  bool skips_row_ = false;
};

}  // namespace blest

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
  explicit ArraySpace(u32 n) : best_(n), ids_(n) {
    std::ranges::fill(best_, kUnreached);
    std::ranges::fill(ids_, kNoId);
  }
  // The most that one of these takes, apart from its queue.
  static u64 bytes(u32 n) {
    return n * u64{sizeof(double) + 2 * sizeof(u32) + sizeof(Label<Number>)};
  }

  // Forgets the last search. The column must outlive this one.
  void reset(const Column& column) {
    if (vertices.size() > best_.size() / 8) {
      std::ranges::fill(best_, kUnreached);
      std::ranges::fill(ids_, kNoId);
    } else {
      for (u32 v : vertices) best_[v] = kUnreached, ids_[v] = kNoId;
    }
    vertices.clear();
    labels.clear();
    work_ = 0;
    column_ = &column;
    offsets_ = column.rows().offsets.data();
    targets_ = column.rows().targets.data();
    const size_t buckets = std::bit_ceil(best_.size() / kVerticesPerBucket);
    queue_.reset(std::clamp<size_t>(buckets, 256, kMostBuckets),
                 std::min(column.most, kRingMeans * column.mean));
  }

  void add_source(u32 vertex) {
    column_->graph->check_vertex(vertex);
    push(improve(vertex, {}));
  }

  template <class Visit>
  void for_each_edge(u32 tail, Number distance, Visit visit) {
    const u32 vertex = vertices[tail];
    const double *const values = column_->values.data(), *const best = best_.data();
    const u64 begin = offsets_[vertex], end = offsets_[vertex + 1];
    skips_row_ = false;
    for (u64 entry = begin; entry < end; ++entry) {
      const u32 head = targets_[entry];
      if (!(distance.value + values[entry] <= best[head])) continue;  // or the edge is hidden
      const Number sum = distance + (*column_)[entry];
      visit(sum, ids_[head], [&] { return improve(head, sum); });
      if (skips_row_) break;
    }
    work_ += end - begin + 1;
    pacer_.spend(end - begin + 1);
  }
  void skip_rest_of_row() { skips_row_ = true; }

  void push(u32 id) { queue_.push(labels[id].best.value, id); }
  u32 pop() { return queue_.pop(); }
  bool empty() const { return queue_.empty(); }
  const Number& distance(u32 id) const { return labels[id].best; }
  u32 id_of(u32 vertex) const { return ids_[vertex]; }
  u32 id_in(const ArraySpace& other, u32 id) const { return other.ids_[vertices[id]]; }
  u64 work() const { return work_; }

  std::vector<Label<Number>> labels;
  std::vector<u32> vertices;  // by id

 private:
  static constexpr double kUnreached = std::numeric_limits<double>::infinity();
  // The ring spans so many mean weights at most, so that a few long edges do not coarsen it.
  static constexpr double kRingMeans = 8;
  static constexpr size_t kVerticesPerBucket = 4, kMostBuckets = 1 << 14;

  u32 improve(u32 vertex, const Number& sum) {
    best_[vertex] = sum.value;
    u32& id = ids_[vertex];
    if (id != kNoId) {
      labels[id].best = sum;
      return id;
    }
    prefetch(targets_ + offsets_[vertex]);
    prefetch(column_->values.data() + offsets_[vertex]);
    vertices.push_back(vertex);
    labels.push_back({sum});
    return id = static_cast<u32>(labels.size() - 1);
  }

  Buffer<double> best_;  // by vertex, like the next
  Buffer<u32> ids_;
  const Column* column_ = nullptr;
  const u64* offsets_ = nullptr;
  const u32* targets_ = nullptr;
  BucketQueue queue_;
  CheckpointPacer pacer_;
  u64 work_ = 0;
  bool skips_row_ = false;
};

}  // namespace blest

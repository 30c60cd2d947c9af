#include "weights/bucket_queue.hpp"

#include "support/prefetch.hpp"

namespace blest {

void BucketQueue::grow_pool() {
  Buffer<Entry> larger(size_t{2} * pool_used_);
  std::ranges::copy(pool_, larger.begin());
  pool_ = std::move(larger);
}

void BucketQueue::push_on_heap(double key, u32 id) {
  heap_.push_back({key, pushes_++, id});
  std::ranges::push_heap(heap_, is_later);
}

u32 BucketQueue::pop_from_heap() {
  std::ranges::pop_heap(heap_, is_later);
  const Entry entry = heap_.back();
  heap_.pop_back();
  const double place = entry.key * scale_;
  if (!in_ring_ && next_open_ == open_.size() && place >= 0 && place < kMostPlace)
    start_ring_at(static_cast<u64>(place));
  return entry.id;
}

void BucketQueue::open_buckets() {
  const size_t wanted = std::min<size_t>(3 * kAhead, in_ring_ / kEntriesPerOpenOne);
  if (next_open_ < open_.size() && wanted <= kAhead) return;
  open_.erase(open_.begin(), open_.begin() + static_cast<i64>(std::exchange(next_open_, 0)));
  u64 bucket = first_bucket_;
  do {
    u64 bits;
    while (!(bits = filled_[(bucket & mask_) / 64] >> bucket % 64)) bucket = (bucket | 63) + 1;
    bucket += static_cast<u64>(std::countr_zero(bits));
    const size_t slot = bucket++ & mask_, first = open_.size();
    filled_[slot / 64] &= ~(u64{1} << slot % 64);
    for (u32 end = std::exchange(ends_[slot], 0); end;) {
      const u32 chunk = (end - 1) / kChunk * kChunk, before = pool_[chunk].id;
      prefetch(&pool_[before - (before != 0) * kChunk]);
      while (--end > chunk) open_.push_back(pool_[end]);
      pool_[chunk].id = std::exchange(free_chunk_, chunk);
      end = before;
    }
    in_ring_ -= static_cast<u32>(open_.size() - first);
    if (open_.size() > first + 1) sort_from(first);
  } while (in_ring_ && open_.size() < wanted);
  start_ring_at(bucket);
}

// The entries of one bucket, newest first. Many are first dealt into as many parts of its width.
void BucketQueue::sort_from(size_t first) {
  const std::span entries = std::span(open_).subspan(first);
  if (entries.size() > kInsertionSortEntries / 4) {
    const auto parts = static_cast<double>(std::ssize(entries) - 1);
    const auto bucket = static_cast<double>(static_cast<i64>(entries[0].key * scale_));
    const auto part_of = [&](const Entry& entry) {
      return static_cast<size_t>(static_cast<i64>((entry.key * scale_ - bucket) * parts));
    };
    unsorted_.assign(entries.begin(), entries.end());
    counts_.assign(entries.size(), 0);
    for (const Entry& entry : unsorted_) ++counts_[part_of(entry)];
    u32 largest = 0;
    for (u32 end = 0; u32& count : counts_) {
      largest = std::max(largest, count);
      count = end += count;
    }
    for (const Entry& entry : unsorted_) entries[--counts_[part_of(entry)]] = entry;
    if (largest > kInsertionSortEntries) {
      if (!std::is_sorted(entries.begin(), entries.end()))
        std::sort(entries.begin(), entries.end());
      return;
    }
  }
  for (size_t i = 1; i < entries.size(); ++i)
    for (size_t at = i; at && entries[at] < entries[at - 1]; --at)
      std::swap(entries[at], entries[at - 1]);
}

}  // namespace blest

// The binary heap of Python's heapq, comparison for comparison, since a NaN makes those matter.
// Equal keys come in the order of their pushes.
#pragma once

#include <unordered_map>

#include "python/weights/numbers.hpp"

namespace blest {

class PythonHeap {
 public:
  struct Entry {
    double value;
    u32 push;  // its number, and in the lowest two bits the key's kind
    u32 id;
  };

  bool empty() const { return entries_.empty(); }

  // Calls visit(id) for so many of the entries that are next to be popped, as far as plain keys
  // tell.
  template <size_t kCount, class Visit>
  void for_each_of_next(Visit visit) const {
    size_t fringe[kCount + 1] = {0}, size = !entries_.empty();
    for (size_t visited = 0; visited < kCount && size; ++visited) {
      size_t best = 0;
      double least = entries_[fringe[0]].value;
      for (size_t i = 1; i < size; ++i) {
        const double value = entries_[fringe[i]].value;
        best = value < least ? i : best;
        least = std::min(least, value);
      }
      const size_t place = std::exchange(fringe[best], fringe[size - 1]);
      --size;
      visit(entries_[place].id);
      for (size_t child : {2 * place + 1, 2 * place + 2})
        if (child < entries_.size()) fringe[size++] = child;
    }
  }

  void push(const AnyNumber& key, u32 id) {
    if ((pushes_ += 4) == 0) throw std::bad_alloc();
    const Entry entry{key.plain().value, pushes_ | key.plain().kind, id};
    if (!key.is_plain()) objects_.emplace(entry.push, key);
    entries_.emplace_back();
    objects_.empty() ? lift<true>(entry, entries_.size() - 1)
                     : lift<false>(entry, entries_.size() - 1);
  }

  // Gives the id, and sets `key`.
  u32 pop(AnyNumber& key) {
    const Entry top = entries_[0];
    key = key_of(top);
    objects_.empty() ? remove_top<true>() : remove_top<false>();
    if (!key.is_plain()) objects_.erase(top.push);
    return top.id;
  }

 private:
  AnyNumber key_of(const Entry& entry) const {
    const auto found = objects_.empty() ? objects_.end() : objects_.find(entry.push);
    return found == objects_.end() ? AnyNumber(entry.value, entry.push & 3) : found->second;
  }

  template <bool kAllPlain>
  bool is_before(const Entry& a, const Entry& b) const {
    if (kAllPlain) return (a.value < b.value) | ((a.value == b.value) & (a.push < b.push));
    const AnyNumber x = key_of(a), y = key_of(b);
    return x == y ? a.push < b.push : x < y;
  }

  // The gap at the top sinks to a leaf, and the last entry is lifted from there.
  template <bool kAllPlain>
  void remove_top() {
    const Entry last = entries_.back();
    entries_.pop_back();
    Entry* const entries = entries_.data();
    size_t gap = 0;
    for (size_t child, size = entries_.size(); (child = 2 * gap + 1) < size; gap = child) {
      prefetch(entries + std::min(4 * child + 5, size));
      if (child + 1 < size) child += !is_before<kAllPlain>(entries[child], entries[child + 1]);
      entries[gap] = entries[child];
    }
    if (!entries_.empty()) lift<kAllPlain>(last, gap);
  }

  template <bool kAllPlain>
  void lift(Entry entry, size_t gap) {
    for (; gap && is_before<kAllPlain>(entry, entries_[(gap - 1) / 2]); gap = (gap - 1) / 2)
      entries_[gap] = entries_[(gap - 1) / 2];
    entries_[gap] = entry;
  }

  std::vector<Entry> entries_;
  std::unordered_map<u32, AnyNumber> objects_;  // the keys that are no plain numbers, by push
  u32 pushes_ = 0;
};

}  // namespace blest

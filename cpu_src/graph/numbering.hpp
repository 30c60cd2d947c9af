// Numbers the distinct values of a stream 0, 1, 2, ... in the order in which they first come.
//
// A large table misses the cache at each look-up, twice: for the slot, and for the value to compare
// with. So values are taken in batches, and both are prefetched for a whole batch.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "graph/graph.hpp"
#include "support/prefetch.hpp"

namespace blest {

// A hash table of numbers. The values are kept by `known`, which has
//   size(), push_back(value), hash(value), prefetch_at(number) and holds_at(number, value).
class Numbering {
 public:
  template <class Known, class Value>
  void add(Known& known, std::span<const Value> values, u32* numbers) {
    for (size_t first = 0; first < values.size(); first += kBatch)
      add_batch(known, values.subspan(first, std::min(kBatch, values.size() - first)),
                numbers + first);
  }

  static u32 next_number(size_t known) {
    if (known >= kMaxVertices) throw std::invalid_argument("a graph has 0 to 2**31 - 1 nodes");
    return static_cast<u32>(known);
  }

 private:
  static constexpr size_t kBatch = 64;  // several times the misses that a core can have in flight

  struct Slot {
    u32 tag, number;  // the number plus one
  };

  // The tag's high bits are its home, so growing needs no value.
  size_t home(u32 tag) const { return u64{tag} * slots_.size() >> 32; }
  size_t after(size_t slot) const { return (slot + 1) & (slots_.size() - 1); }

  // The next slot from `slot` on that is free or has this tag.
  size_t candidate(size_t slot, u32 tag) const {
    while (slots_[slot].number && slots_[slot].tag != tag) slot = after(slot);
    return slot;
  }

  template <class Known, class Value>
  void add_batch(Known& known, std::span<const Value> values, u32* numbers) {
    if (2 * known.size() > slots_.size()) grow();
    u32 tags[kBatch];
    for (size_t i = 0; i < values.size(); ++i) {
      tags[i] = tag_of(known.hash(values[i]));
      prefetch(&slots_[home(tags[i])]);
    }
    u32 guesses[kBatch];
    for (size_t i = 0; i < values.size(); ++i)
      guesses[i] = slots_[candidate(home(tags[i]), tags[i])].number;
    for (size_t i = 0; i < values.size(); ++i)
      if (guesses[i]) known.prefetch_at(guesses[i] - 1);
    for (size_t i = 0; i < values.size(); ++i) {
      size_t slot = candidate(home(tags[i]), tags[i]);
      while (slots_[slot].number && !known.holds_at(slots_[slot].number - 1, values[i]))
        slot = candidate(after(slot), tags[i]);
      if (!slots_[slot].number) {
        const u32 number = next_number(known.size());
        known.push_back(values[i]);
        slots_[slot] = {tags[i], number + 1};
      }
      numbers[i] = slots_[slot].number - 1;
    }
  }

  // Two rounds, since after one the ids of an arithmetic sequence may crowd into a few runs.
  static u32 tag_of(u64 hash) {
    hash *= 0x9e3779b97f4a7c15;
    return static_cast<u32>((hash ^ hash >> 32) * 0xbf58476d1ce4e5b9 >> 32);
  }

  void grow() {
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(2 * slots_.size()));
    for (const Slot& moved : old) {
      if (!moved.number) continue;
      size_t slot = home(moved.tag);
      while (slots_[slot].number) slot = after(slot);
      slots_[slot] = moved;
    }
  }

  Buffer<Slot> slots_{4 * kBatch};  // a batch fits in the half that is free
};

// The integers lie from `low` to below `low + width`, and index an array. With a width of 0 they
// may be any, and go in the table.
class IntegerNumbering {
 public:
  IntegerNumbering(i64 low, size_t width) : low_(static_cast<u64>(low)), by_value_(width) {}

  void add(std::span<const i64> values, u32* numbers) {
    if (!by_value_.size()) return table_.add(known_, values, numbers);
    for (size_t i = 0; i < values.size(); ++i) {
      if (i + kAhead < values.size() && place(values[i + kAhead]) < by_value_.size())
        prefetch(&by_value_[place(values[i + kAhead])]);
      const i64 value = values[i];
      if (place(value) >= by_value_.size())
        throw std::invalid_argument("the integers changed while they were being read");
      u32& number = by_value_[place(value)];
      if (!number) {
        number = Numbering::next_number(known_.size()) + 1;
        known_.push_back(value);
      }
      numbers[i] = number - 1;
    }
  }

  std::span<const i64> values() const { return known_; }

 private:
  static constexpr size_t kAhead = 32;

  struct Known : std::vector<i64> {
    static u64 hash(i64 value) { return static_cast<u64>(value); }
    void prefetch_at(u32 number) const { prefetch(data() + number); }
    bool holds_at(u32 number, i64 value) const { return (*this)[number] == value; }
  };

  u64 place(i64 value) const { return static_cast<u64>(value) - low_; }

  u64 low_;
  Buffer<u32> by_value_;  // the number plus one
  Numbering table_;
  Known known_;
};

// Strings of bytes. The distinct ones are copied into one block.
class TextNumbering {
 public:
  // String i is the bytes of `text` from offsets[i] to offsets[i + 1].
  void add(std::span<const i64> offsets, std::string_view text, u32* numbers) {
    if (offsets.empty() || offsets.front() < 0 || !std::ranges::is_sorted(offsets) ||
        static_cast<u64>(offsets.back()) > text.size())
      throw std::invalid_argument("the offsets of a column of strings are out of range");
    std::vector<std::string_view> strings(offsets.size() - 1);
    for (size_t i = 0; i < strings.size(); ++i)
      strings[i] = text.substr(offsets[i], offsets[i + 1] - offsets[i]);
    table_.add(known_, std::span<const std::string_view>(strings), numbers);
  }

  size_t size() const { return known_.size(); }
  std::string_view operator[](size_t number) const { return known_[number]; }

 private:
  struct Known {
    std::string text;
    std::vector<size_t> starts{0};

    size_t size() const { return starts.size() - 1; }
    std::string_view operator[](size_t number) const {
      return {text.data() + starts[number], starts[number + 1] - starts[number]};
    }
    void push_back(std::string_view value) { starts.push_back(text.append(value).size()); }
    static u64 hash(std::string_view value) { return std::hash<std::string_view>()(value); }
    void prefetch_at(u32 number) const { prefetch((*this)[number].data()); }
    bool holds_at(u32 number, std::string_view value) const { return (*this)[number] == value; }
  };

  Numbering table_;
  Known known_;
};

}  // namespace blest

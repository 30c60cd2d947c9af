// The edges of a graph's own dicts with their costs, as a Space of weights/methods.hpp.
#pragma once

#include <unordered_map>

#include "python/live/search.hpp"
#include "python/weights/costs.hpp"
#include "weights/methods.hpp"

namespace blest {

// The binary heap of Python's heapq, comparison for comparison, since a NaN makes those matter.
class PythonHeap {
 public:
  struct Entry {
    AnyNumber key;
    u32 push, id;
  };

  bool empty() const { return entries_.empty(); }
  // Its first entries are among the next to be popped.
  std::span<const Entry> entries() const { return entries_; }

  void push(const AnyNumber& key, u32 id) {
    entries_.emplace_back();
    lift({key, pushes_++, id}, entries_.size() - 1);
  }

  // The gap at the top sinks to a leaf, and the last entry is lifted from there.
  Entry pop() {
    Entry last = std::move(entries_.back());
    entries_.pop_back();
    if (entries_.empty()) return last;
    Entry top = std::move(entries_[0]);
    size_t gap = 0;
    for (size_t child; (child = 2 * gap + 1) < entries_.size(); gap = child) {
      if (child + 1 < entries_.size()) child += !is_before(entries_[child], entries_[child + 1]);
      entries_[gap] = std::move(entries_[child]);
    }
    lift(std::move(last), gap);
    return top;
  }

 private:
  static bool is_before(const Entry& a, const Entry& b) {
    return a.key == b.key ? a.push < b.push : a.key < b.key;
  }
  void lift(Entry entry, size_t gap) {
    for (; gap && is_before(entry, entries_[(gap - 1) / 2]); gap = (gap - 1) / 2)
      entries_[gap] = std::move(entries_[(gap - 1) / 2]);
    entries_[gap] = std::move(entry);
  }

  std::vector<Entry> entries_;
  u32 pushes_ = 0;
};

class LiveSpace {
 public:
  using Number = AnyNumber;
  static constexpr bool kNeedsGil = true;

  // Unless `none_hides`, a cost of None is added like any other, which raises.
  LiveSpace(nb::handle edges, bool none_hides) : costs_(edges), none_hides_(none_hides) {}

  static AnyNumber number(nb::handle object) { return AnyNumber::of(object); }

  void add_source(nb::handle source) {
    Neighbor node = Neighbor::of(source);
    const SeenNodes::Place place = seen_.find(node);
    push(place.rank == kNoId ? improve(node, place, {}) : place.rank);
  }

  template <class Visit>
  void for_each_edge(u32 tail, AnyNumber distance, Visit visit) {
    gil_.share_at(work_);
    skips_row_ = false;
    const nb::object node = nb::borrow(name(tail));
    work_ += kEntryWork * costs_.for_each_edge(
                              node.ptr(), seen_.hashes()[tail], &seen_,
                              [&](Neighbor& head, const AnyNumber& cost) {
                                if (cost.is_none() && none_hides_) return true;
                                head.hold();
                                kinds_met_ |= cost.is_plain() && cost.plain().value >= 0
                                                  ? 1u << cost.plain().kind
                                                  : ~0u;
                                const AnyNumber sum = distance + cost;
                                const SeenNodes::Place place = seen_.find(head);
                                head_ = &head;
                                visit(sum, place.rank, [&] { return improve(head, place, sum); });
                                return !skips_row_;
                              });
  }
  void skip_rest_of_row() { skips_row_ = true; }
  // During a visit, the object by which the row names the head.
  PyObject* head_name() const { return head_->key; }

  // Unless that was done, prefetches the edges of this node and of the next in the queue.
  template <class IdOf>
  void prefetch(u32 first, const PythonHeap& queue, IdOf id_of_entry) {
    if (!costs_.gains_by_prefetching() || labels[first].is_prefetched) return;
    PyObject* nodes[kRowsAtOnce];
    Py_hash_t hashes[kRowsAtOnce];
    size_t count = 0;
    const auto take = [&](u32 id) {
      if (count == kRowsAtOnce || std::exchange(labels[id].is_prefetched, true)) return;
      nodes[count] = seen_.keys()[id];
      hashes[count++] = seen_.hashes()[id];
    };
    take(first);
    const auto soon = queue.entries();
    for (const auto& entry : soon.first(std::min<size_t>(soon.size(), 2 * kRowsAtOnce)))
      take(id_of_entry(entry.id));
    costs_.prefetch({nodes, count}, hashes, &seen_);
  }

  void push(u32 id) { heap_.push(labels[id].best, id); }
  u32 pop() {
    PythonHeap::Entry entry = heap_.pop();
    if (labels[entry.id].rank != kNoId) return entry.id;
    prefetch(entry.id, heap_, std::identity());
    labels[entry.id].distance = std::move(entry.key);
    return entry.id;
  }
  bool empty() const { return heap_.empty(); }
  const AnyNumber& distance(u32 id) const { return labels[id].distance; }
  u64 work() const { return work_; }
  // Whether the costs so far were of one plain type and not negative, so that no distance depends
  // on the order of the rows.
  bool is_order_free() const { return !(kinds_met_ & (kinds_met_ - 1)); }

  u32 id_of(nb::handle node) const { return seen_.rank_of(node); }
  u32 id_in(const LiveSpace& other, u32 id) const {
    Neighbor node{{seen_.hashes()[id], seen_.keys()[id], nullptr}, {}, {}};
    return other.seen_.find(node).rank;
  }

  // What NetworkX asks with `node == target`.
  struct Target {
    nb::object node;
    Py_hash_t hash;
  };
  static Target target(nb::handle node) { return {nb::borrow(node), hash_of(node.ptr())}; }
  bool is(u32 id, const Target& target) const {
    return seen_.hashes()[id] == target.hash && compare(name(id), Py_EQ, target.node.ptr());
  }

  // The object under which a node was last improved. It was first reached under an equal one.
  PyObject* name(u32 id) const {
    const auto found = renamed_.empty() ? renamed_.end() : renamed_.find(id);
    return found == renamed_.end() ? seen_.keys()[id] : found->second.ptr();
  }
  bool has_renamed() const { return !renamed_.empty(); }

  // Calls use(labels), whose ranks are the places in `ids`.
  template <class Use>
  nb::object with_labels(std::span<const u32> ids, bool first_names, Use use) const {
    std::vector<PyObject*> keys(ids.size());
    std::vector<Py_hash_t> hashes(ids.size());
    for (size_t i = 0; i < ids.size(); ++i) {
      keys[i] = first_names ? seen_.keys()[ids[i]] : name(ids[i]);
      hashes[i] = seen_.hashes()[ids[i]];
    }
    ResultLabels found(keys.data(), hashes.data(), nullptr, costs_.direct());
    return use(found);
  }
  nb::object object(const AnyNumber& number) const { return number.object(costs_.direct()); }

  struct LiveLabel : Label<AnyNumber> {
    AnyNumber distance;  // differs from `best` only where a NaN has upset the heap
    bool is_prefetched = false;
  };
  std::vector<LiveLabel> labels;

 private:
  // An edge's own dicts, and the heap, make each step twice as long as an unweighted search's.
  static constexpr u64 kEntryWork = 2;

  u32 improve(Neighbor& head, SeenNodes::Place place, const AnyNumber& sum) {
    if (place.rank == kNoId) {
      seen_.add(head, place);
      labels.push_back({{sum}, {}});
      work_ += kEntryWork * kNodeWork;
      return seen_.size() - 1;
    }
    if (!interchangeable(name(place.rank), head.key)) renamed_[place.rank] = nb::borrow(head.key);
    labels[place.rank].best = sum;
    return place.rank;
  }

  EdgeCosts costs_;
  SeenNodes seen_{costs_.direct()};  // a rank there is an id here
  std::unordered_map<u32, nb::object> renamed_;
  PythonHeap heap_;
  Neighbor* head_ = nullptr;
  u64 work_ = 0;
  GilSharing gil_;
  bool none_hides_, skips_row_ = false;
  u32 kinds_met_ = 0;
};

static_assert(SeenNodes::kUnseen == kNoId);

}  // namespace blest

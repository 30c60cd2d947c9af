// One pass of the bit-parallel many-source search (Then et al., "The More the Merrier", VLDB 2015).
// Each vertex has one bit for each source. A level pushes the bits of the active vertices, or
// pulls into the vertices that some source has yet to reach, whichever is cheaper. An observer is
// shown the new bits. The one here counts them for all sources at once, and stores no distance.
//
// Compiled for each instruction set, under the rules of bodies.hpp.
#pragma once

#include "platform/compiler.hpp"
#include "steps/steps.hpp"
#include "support/prefetch.hpp"

namespace blest {
namespace {

// A push reads and writes a vertex's bits for each edge where a pull only reads them.
constexpr u64 kPushCost = 4;
// Between a prefetch and its use. A list can be read so far past its end, and holds vertices there.
constexpr size_t kRowsAhead = 16;
static_assert(2 * kRowsAhead * sizeof(u32) < kSlackBytes);
constexpr u64 kEdgesPerCheckpoint = 1 << 20;

inline bool any_bit(u64 bits) { return bits != 0; }

template <class Register, size_t kCount>
struct Bits {
  static constexpr u32 kLanes = 8 * sizeof(Register) * kCount;
  Register parts[kCount];

  template <class Op>
  Bits zip(const Bits& other, Op op) const {
    Bits result;
    for (size_t i = 0; i < kCount; ++i) result.parts[i] = op(parts[i], other.parts[i]);
    return result;
  }
  Bits operator|(const Bits& b) const {
    return zip(b, [](auto x, auto y) { return x | y; });
  }
  Bits operator&(const Bits& b) const {
    return zip(b, [](auto x, auto y) { return x & y; });
  }
  Bits operator^(const Bits& b) const {
    return zip(b, [](auto x, auto y) { return x ^ y; });
  }
  Bits without(const Bits& b) const {
    return zip(b, [](auto x, auto y) { return x & ~y; });
  }

  bool any() const {
    Register all = parts[0];
    for (size_t i = 1; i < kCount; ++i) all |= parts[i];
    return any_bit(all);
  }
  void set(u32 lane) { reinterpret_cast<u8*>(parts)[lane / 8] |= static_cast<u8>(1 << lane % 8); }
};

using WideBits = Bits<Register, kWidePass / 8 / sizeof(Register)>;
using NarrowBits = Bits<u64, 1>;

// Counts the set bits of many vertices, lane by lane. Plane p holds bit p of every lane's count,
// and carry-save adders fold eight vertices' bits into the low planes for about the cost of reading
// them.
template <class SourceBits>
class LaneCounter {
 public:
  void add(const SourceBits& bits) {
    waiting_[added_++ % 8] = bits;
    if (added_ % 8 == 0) fold();
  }

  // Writes the counts and starts again.
  void drain(u32* counts) {
    while (added_ % 8) add(SourceBits{});
    for (u32 lane = 0; lane < SourceBits::kLanes; ++lane) counts[lane] = 0;
    for (int plane = 0; added_ >> plane; ++plane) {
      u32 words[SourceBits::kLanes / 32];
      platform::copy_bytes<sizeof words>(words, &planes_[plane]);
      planes_[plane] = SourceBits{};
      for (u32 word = 0; word < SourceBits::kLanes / 32; ++word)
        for (u32 bit = 0; bit < 32; ++bit)
          counts[word * 32 + bit] |= (words[word] >> bit & 1) << plane;
    }
    added_ = 0;
  }

 private:
  // Adds two vertices' bits to a plane and returns the carry.
  SourceBits add_to(int plane, const SourceBits& a, const SourceBits& b) {
    const SourceBits odd = a ^ b, carry = (a & b) | (odd & planes_[plane]);
    planes_[plane] = planes_[plane] ^ odd;
    return carry;
  }

  SourceBits add_four(const SourceBits* rows) {
    const SourceBits first = add_to(0, rows[0], rows[1]);
    return add_to(1, first, add_to(0, rows[2], rows[3]));
  }

  void fold() {
    const SourceBits first = add_four(waiting_);
    SourceBits carry = add_to(2, first, add_four(waiting_ + 4));
    for (int plane = 3; added_ >> plane; ++plane) carry = add_to(plane, carry, SourceBits{});
  }

  SourceBits planes_[33] = {}, waiting_[8];
  u64 added_ = 0;
};

// The observer gets arrive(a vertex's fresh bits) as each is settled, and then end_level(the level,
// the vertices that have fresh bits, their number, all vertices' fresh bits), which may return
// false to abandon the pass.
template <class SourceBits, class Observer>
class Sweep {
 public:
  Sweep(const Pass& pass, Observer& observer)
      : pass_(pass),
        observer_(observer),
        seen_(static_cast<SourceBits*>(pass.seen)),
        current_(static_cast<SourceBits*>(pass.current)),
        next_(static_cast<SourceBits*>(pass.next)),
        open_edges_(pass.in.offsets[pass.n]) {}

  // False if the pass was abandoned, which leaves its memory unfit for another.
  bool run() {
    size_t touched = 0;
    for (u32 lane = 0; lane < pass_.source_count; ++lane) {
      everyone_.set(lane);
      next_[pass_.sources[lane]].set(lane);
      touched = touch(pass_.sources[lane], touched);
    }
    settle_touched(touched);
    for (u32 level = 0; found_; ++level) {
      if (!observer_.end_level(level, pass_.found, found_, next_)) return false;
      const u64 frontier_edges = turn();
      if (frontier_edges * kPushCost > open_edges_ + (open_listed_ ? 0 : pass_.n))
        pull();
      else
        push();
      for (size_t i = 0; i < active_; ++i) current_[pass_.active[i]] = SourceBits{};
    }
    for (size_t i = 0; i < reached_; ++i) {
      seen_[pass_.reached[i]] = SourceBits{};
      pass_.flags[pass_.reached[i]] = 0;
    }
    return true;
  }

  // The length of the pass's list `reached`.
  size_t reached() const { return reached_; }

 private:
  static constexpr u8 kTouched = 1, kReached = 2, kFull = 4;

  static u64 degree(RowArrays rows, u32 v) { return rows.offsets[v + 1] - rows.offsets[v]; }

  void spend(u64 edges) {
    if ((spent_ += edges) < kEdgesPerCheckpoint) return;
    spent_ = 0;
    pass_.checkpoint();
  }

  size_t touch(u32 v, size_t touched) {
    const u8 flags = pass_.flags[v];
    pass_.flags[v] = flags | kTouched;
    pass_.found[touched] = v;
    return touched + !(flags & kTouched);
  }

  // Takes the sources that have come to v in this level, and keeps those that are new to it.
  void settle(u32 v, const SourceBits& arrived) {
    const SourceBits fresh = arrived.without(seen_[v]), seen = seen_[v] | arrived;
    const bool news = fresh.any(), full = !everyone_.without(seen).any();
    const u8 flags = pass_.flags[v];
    seen_[v] = seen;
    next_[v] = fresh;
    observer_.arrive(fresh);
    pass_.found[found_] = v;
    found_ += news;
    pass_.reached[reached_] = v;
    reached_ += news & !(flags & kReached);
    pass_.flags[v] = static_cast<u8>((flags & kReached) | news * kReached | full * kFull);
    found_edges_ += degree(pass_.out, v) * news;
    open_edges_ -= degree(pass_.in, v) * (news & full);
  }

  void settle_touched(size_t touched) {
    for (size_t i = 0; i < touched; ++i) {
      const u32 soon = pass_.found[i + kRowsAhead];
      prefetch(seen_ + soon);
      prefetch(next_ + soon);
      prefetch(pass_.out.offsets + soon);
      settle(pass_.found[i], next_[pass_.found[i]]);
    }
  }

  // Three dependent reads lead from an active vertex to its neighbours' bits.
  void prefetch_push(size_t i) const {
    const auto [offsets, targets] = pass_.out;
    const u32* const active = pass_.active + i;
    prefetch(offsets + active[kRowsAhead]);
    prefetch(targets + offsets[active[kRowsAhead / 2]]);
    prefetch(current_ + active[kRowsAhead / 2]);
    const u32* const first = targets + offsets[active[kRowsAhead / 4]];
    for (size_t j = 0; j < 3; ++j) prefetch(next_ + first[j]);
  }

  void push() {
    size_t touched = 0;
    SourceBits* const next = next_;
    for (size_t i = 0; i < active_; ++i) {
      prefetch_push(i);
      const u32 u = pass_.active[i];
      const SourceBits bits = current_[u];
      const u32* end = pass_.out.targets + pass_.out.offsets[u + 1];
      for (const u32* v = pass_.out.targets + pass_.out.offsets[u]; v < end; ++v) {
        prefetch(next + (v + kRowsAhead / 2 < end ? v[kRowsAhead / 2] : *v));
        next[*v] = next[*v] | bits;
        touched = touch(*v, touched);
      }
      spend(degree(pass_.out, u) + 1);
    }
    settle_touched(touched);
  }

  void pull() {
    size_t open = 0;
    for (size_t i = 0; i < (open_listed_ ? open_ : pass_.n); ++i) {
      const u32 v = open_listed_ ? pass_.open[i] : static_cast<u32>(i);
      pass_.open[open] = v;
      open += !(pass_.flags[v] & kFull) & (degree(pass_.in, v) != 0);
    }
    open_ = open;
    open_listed_ = true;
    const SourceBits* const current = current_;
    for (size_t i = 0; i < open; ++i) {
      const u32 v = pass_.open[i];
      SourceBits arrived{};
      const u32* end = pass_.in.targets + pass_.in.offsets[v + 1];
      const u32 soon = pass_.open[i + kRowsAhead];
      prefetch(seen_ + soon);
      prefetch(next_ + soon);
      prefetch(pass_.in.targets + pass_.in.offsets[soon]);
      for (const u32* u = pass_.in.targets + pass_.in.offsets[v]; u < end; ++u) {
        prefetch(current + u[2 * kRowsAhead]);  // open vertices mostly follow one another
        arrived = arrived | current[*u];
      }
      settle(v, arrived);
      spend(degree(pass_.in, v) + 1);
    }
  }

  // Makes what was found the frontier, and returns its out-edges.
  u64 turn() {
    SourceBits* const rows = current_;
    current_ = next_;
    next_ = rows;
    u32* const list = pass_.active;
    pass_.active = pass_.found;
    pass_.found = list;
    active_ = found_;
    const u64 edges = found_edges_;
    found_ = found_edges_ = 0;
    return edges;
  }

  Pass pass_;
  Observer& observer_;
  SourceBits *seen_, *current_, *next_;
  SourceBits everyone_{};
  size_t active_ = 0, found_ = 0, reached_ = 0, open_ = 0;
  bool open_listed_ = false;
  u64 open_edges_, found_edges_ = 0, spent_ = 0;
};

template <class SourceBits>
struct LayerCounter {
  LayerListener listener;
  LaneCounter<SourceBits> counter;

  void arrive(const SourceBits& fresh) { counter.add(fresh); }

  bool end_level(u32 level, const u32*, size_t, const SourceBits*) {
    u32 sizes[SourceBits::kLanes];
    counter.drain(sizes);
    listener.on_level(listener.context, level, sizes);
    return true;
  }
};

template <class SourceBits>
void count_with(const Pass& pass, LayerListener listener) {
  LayerCounter<SourceBits> counter{listener, {}};
  Sweep<SourceBits, decltype(counter)>(pass, counter).run();
}

void count_layers(Pass pass, LayerListener listener) {
  if (pass.lanes == kWidePass)
    count_with<WideBits>(pass, listener);
  else
    count_with<NarrowBits>(pass, listener);
}

}  // namespace
}  // namespace blest

// A pass that sums each source's reciprocal distances in a given order of the vertices.
//
// During the search, plane p gets bit p of each distance: a vertex's fresh bits are ORed into the
// planes that the level's number has. Afterwards the vertices are read in order, their planes are
// turned into one number a lane, and each lane adds that number's reciprocal. A distance of 0,
// which also stands for "unreached", adds 0.
//
// Compiled for each instruction set, under the rules of bodies.hpp.
#pragma once

#include "steps/sweep.hpp"

namespace blest {
namespace {

// `Word` is u64, or a vector of them.
template <class SourceBits, class Word>
class DistancePlanes {
 public:
  explicit DistancePlanes(const OrderedSums& job) : job_(job) {}

  void arrive(const SourceBits&) {}

  bool end_level(u32 level, const u32* found, size_t count, const SourceBits* fresh) {
    if (level >> used_ && ++used_ > job_.plane_count) return false;
    for (u32 bits = level; bits; bits &= bits - 1) {
      SourceBits* const rows = plane(platform::lowest_bit(bits));
      for (size_t i = 0; i < count; ++i) {
        prefetch(rows + found[i + kRowsAhead]);
        rows[found[i]] = rows[found[i]] | fresh[found[i]];
      }
    }
    return true;
  }

  // Sorts `reached`, writes the sums of the first `sources` lanes, and clears the planes.
  void sum(const Pass& pass, size_t reached, u32 sources, double* sums) {
    sort_by_rank(pass.reached, reached, pass.n);
    if (used_ <= 8)
      sum_as<u8>(pass, reached, sources, sums);
    else if (used_ <= 16)
      sum_as<u16>(pass, reached, sources, sums);
    else
      sum_as<u32>(pass, reached, sources, sums);
  }

 private:
  // Written out, since GCC's own wider vectors for the look-ups were slower.
  using TwoSums = platform::Vector<double, 16>;

  static constexpr u32 kLanes = SourceBits::kLanes;
  // The vertices whose terms a lane adds while its sum is in a register.
  static constexpr size_t kBlock = 8;
  static constexpr size_t kVerticesPerCheckpoint = 1 << 12;  // about a millisecond

  SourceBits* plane(u32 p) const { return static_cast<SourceBits*>(job_.planes) + p * job_.stride; }

  void sort_by_rank(u32* vertices, size_t count, u32 n) const {
    for (size_t i = 0; i < count; ++i) {
      const u32 rank = job_.rank_of[vertices[i]];
      job_.rank_bits[rank / 64] |= u64{1} << rank % 64;
    }
    for (size_t word = 0; word * 64 < n; ++word)
      for (u64& bits = job_.rank_bits[word]; bits; bits &= bits - 1)
        *vertices++ = job_.order[word * 64 + platform::lowest_bit(bits)];
  }

  // Moves a vertex's distances out of the planes. With w bits in a Level, lane w * j + k goes to
  // place j of the k-th of w runs, since that takes only shifts and masks.
  template <class Level>
  void take_distances(u32 v, Level* out) const {
    constexpr u32 kWidth = 8 * sizeof(Level);
    constexpr u64 kLowBits = ~u64{0} / static_cast<Level>(-1);
    for (size_t at = 0; at < sizeof(SourceBits); at += sizeof(Word)) {
      Word runs[kWidth] = {};
      for (u32 p = used_; p--;) {
        Word bits;
        platform::copy_bytes<sizeof bits>(&bits, reinterpret_cast<const u8*>(plane(p) + v) + at);
        for (u32 k = 0; k < kWidth; ++k) runs[k] = (runs[k] + runs[k]) | (bits >> k & kLowBits);
      }
      for (u32 k = 0; k < kWidth; ++k)
        platform::copy_bytes<sizeof(Word)>(out + k * (kLanes / kWidth) + at / sizeof(Level),
                                           runs + k);
    }
    for (u32 p = 0; p < used_; ++p) plane(p)[v] = SourceBits{};
  }

  template <class Level>
  void sum_as(const Pass& pass, size_t reached, u32 sources, double* sums) const {
    constexpr u32 kWidth = 8 * sizeof(Level);
    const double* const reciprocals = job_.reciprocals;
    TwoSums totals[kLanes / 2] = {};
    alignas(Word) Level distances[kBlock][kLanes];
    for (size_t first = 0; first < reached; first += kBlock) {
      for (size_t i = 0; i < kBlock; ++i) {
        for (u32 p = 0; p < used_; ++p) prefetch(plane(p) + pass.reached[first + i + kBlock]);
        if (first + i < reached)
          take_distances(pass.reached[first + i], distances[i]);
        else
          for (Level& distance : distances[i]) distance = 0;
      }
      for (u32 place = 0; place < kLanes; place += 2) {
        TwoSums total = totals[place / 2];
        for (const Level* row : distances)
          total += TwoSums{reciprocals[row[place]], reciprocals[row[place + 1]]};
        totals[place / 2] = total;
      }
      if ((first + kBlock) % kVerticesPerCheckpoint == 0) pass.checkpoint();
    }
    for (u32 lane = 0; lane < sources; ++lane) {
      const u32 place = lane % kWidth * (kLanes / kWidth) + lane / kWidth;
      sums[lane] = totals[place / 2][place % 2];
    }
  }

  OrderedSums job_;
  u32 used_ = 0;  // planes
};

template <class SourceBits, class Word>
bool sum_with(const Pass& pass, const OrderedSums& job, double* sums) {
  DistancePlanes<SourceBits, Word> planes(job);
  Sweep<SourceBits, decltype(planes)> sweep(pass, planes);
  if (!sweep.run()) return false;
  planes.sum(pass, sweep.reached(), pass.source_count, sums);
  return true;
}

bool sum_in_order(Pass pass, OrderedSums job, double* sums) {
  return pass.lanes == kWidePass
             ? sum_with<WideBits, platform::Vector<u64, sizeof(Register)>>(pass, job, sums)
             : sum_with<NarrowBits, u64>(pass, job, sums);
}

}  // namespace
}  // namespace blest

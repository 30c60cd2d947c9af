#include "search/edge_indices.hpp"

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr u64 kEdgesPerThread = 1 << 17;
constexpr size_t kVerticesPerTask = 1024;
constexpr u64 kEdgesAhead = 16;  // between a prefetch and its use

// Files each edge of the rows [begin, end) under its head: its tail, and its index in its own row.
// A head's entries are filled from the front or else from the back, so two threads need not meet.
template <bool kFromTheBack>
void transpose(const Adjacency& out, const Adjacency& in, u32 begin, u32 end, u32* tails,
               EdgeIndices& indices) {
  Buffer<u64> cursors(in.n());
  for (u32 v = 0; v < in.n(); ++v) cursors[v] = in.offsets[v + kFromTheBack] - kFromTheBack;
  u16* const of_entry = indices.of_entry.data();
  CheckpointPacer pacer;
  for (u32 u = begin; u < end; ++u) {
    for (u64 first = out.offsets[u], e = first; e < out.offsets[u + 1]; ++e) {
      prefetch(&cursors[out.targets[e + 2 * kEdgesAhead]]);
      const u64 soon = std::min(cursors[out.targets[e + kEdgesAhead]], in.edges());
      prefetch(tails + soon);
      prefetch(of_entry + soon);
      u64& cursor = cursors[out.targets[e]];
      const u64 entry = std::min(cursor, in.edges());  // even if `in` is no mirror of `out`
      tails[entry] = u;
      of_entry[entry] = static_cast<u16>(e - first);
      cursor = kFromTheBack ? cursor - 1 : cursor + 1;
    }
    indices.degrees[u] = static_cast<u16>(std::min(out.degree(u), EdgeIndices::kLongRow));
    pacer.spend(out.degree(u) + 1);
  }
}

}  // namespace

// Transposes `out` with its edge indices, and then puts each row's in the order that `in` has.
EdgeIndices::EdgeIndices(const Adjacency& out, const Adjacency& in, int threads)
    : of_entry(in.edges()), degrees(out.n()) {
  threads = threads_for(threads, in.edges(), std::max<u64>(kEdgesPerThread, in.n()));
  Buffer<u32> tails(in.edges());
  const u32 middle = threads > 1 ? out.split(2)[1] : out.n();
  parallel_for(threads, std::min(threads, 2), [&](size_t half, int) {
    if (half)
      transpose<true>(out, in, middle, out.n(), tails.data(), *this);
    else
      transpose<false>(out, in, 0, middle, tails.data(), *this);
  });

  std::vector<Buffer<u16>> by_tail(threads);
  for (auto& edge_indices : by_tail) edge_indices = Buffer<u16>(in.n());
  parallel_ranges(threads, in.n(), kVerticesPerTask, [&](size_t begin, size_t end, int worker) {
    u16* const place = by_tail[worker].data();
    for (size_t v = begin; v < end; ++v) {
      const u64 first = in.offsets[v], last = in.offsets[v + 1];
      for (u64 e = first; e < last; ++e) place[tails[e]] = of_entry[e];
      for (u64 e = first; e < last; ++e) of_entry[e] = place[in.targets[e]];
    }
  });
}

}  // namespace blest

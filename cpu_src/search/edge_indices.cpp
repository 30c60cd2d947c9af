#include "search/edge_indices.hpp"

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr u64 kEdgesPerThread = 1 << 17;
constexpr size_t kVertexGrain = 1024;
constexpr u64 kAhead = 16;

}  // namespace

// Transposes `out` with its edge_indices, and then puts each row's edge indices in the order that
// `in` has.
EdgeIndices::EdgeIndices(const Adjacency& out, const Adjacency& in, int threads)
    : of_entry(in.edges()), degrees(out.n()) {
  Buffer<u32> tails(in.edges());
  Buffer<u64> cursors(in.offsets.size());
  std::ranges::copy(in.offsets, cursors.begin());
  CheckpointPacer pacer;
  for (u32 u = 0; u < out.n(); ++u) {
    for (u64 first = out.offsets[u], e = first; e < out.offsets[u + 1]; ++e) {
      prefetch(&cursors[out.targets[e + 2 * kAhead]]);
      const u64 soon = cursors[out.targets[e + kAhead]];
      prefetch(&tails[soon]);
      prefetch(&of_entry[soon]);
      u64& cursor = cursors[out.targets[e]];
      tails[cursor] = u;
      of_entry[cursor] = static_cast<u16>(e - first);
      cursor += cursor < in.edges();  // in bounds even if `in` is no mirror of `out`
    }
    degrees[u] = static_cast<u16>(std::min(out.degree(u), kLongRow));
    pacer.spend(out.degree(u) + 1);
  }

  threads = threads_for(threads, in.edges(), std::max<u64>(kEdgesPerThread, in.n()));
  std::vector<Buffer<u16>> by_tail(threads);
  for (auto& edge_indices : by_tail) edge_indices = Buffer<u16>(in.n());
  parallel_ranges(threads, in.n(), kVertexGrain, [&](size_t begin, size_t end, int worker) {
    u16* const place = by_tail[worker].data();
    for (size_t v = begin; v < end; ++v) {
      const u64 first = in.offsets[v], last = in.offsets[v + 1];
      for (u64 e = first; e < last; ++e) place[tails[e]] = of_entry[e];
      for (u64 e = first; e < last; ++e) of_entry[e] = place[in.targets[e]];
    }
  });
}

}  // namespace blest

#include "search/edge_indices.hpp"

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

constexpr u64 kEdgesPerThread = 1 << 17;
constexpr size_t kVerticesPerTask = 1024;
constexpr u64 kEdgesAhead = 16;  // between a prefetch and its use

}  // namespace

// Files each edge under its head, with its tail, and then puts each row's in the order of `in`.
EdgeIndices::EdgeIndices(const Adjacency& out, const Adjacency& in, int threads)
    : of_entry(in.edges()), degrees(out.n()) {
  Buffer<u32> tails(in.edges());
  Buffer<u64> cursors(in.n());
  std::copy_n(in.offsets.data(), in.n(), cursors.data());
  CheckpointPacer pacer;
  for (u32 u = 0; u < out.n(); ++u) {
    for (u64 first = out.offsets[u], e = first; e < out.offsets[u + 1]; ++e) {
      prefetch(&cursors[out.targets[e + 2 * kEdgesAhead]]);
      const u64 soon = std::min(cursors[out.targets[e + kEdgesAhead]], in.edges());
      prefetch(&tails[soon]);
      prefetch(&of_entry[soon]);
      // In bounds even if `in` is no mirror of `out`.
      const u64 entry = std::min(cursors[out.targets[e]]++, in.edges());
      tails[entry] = u;
      of_entry[entry] = static_cast<u16>(e - first);
    }
    degrees[u] = static_cast<u16>(std::min(out.degree(u), kLongRow));
    pacer.spend(out.degree(u) + 1);
  }

  threads = threads_for(threads, in.edges(), std::max<u64>(kEdgesPerThread, in.n()));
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

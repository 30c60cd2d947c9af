#include "python/live/prefilter.hpp"

#include "support/threads.hpp"

namespace blest {
namespace {

using internals::Item;

constexpr size_t kBatch = 128;        // items whose fetches overlap
constexpr u64 kNodesPerThread = 128;  // about 50 microseconds

}  // namespace

void Prefilter::filter(u32 begin, u32 end, u64 edges, int threads) {
  parts_.resize(ceil_div(end - begin, kPartNodes));
  edges_left_ = static_cast<i64>(edges);
  parallel_for(threads_for(threads, end - begin, kNodesPerThread), parts_.size(),
               [&](size_t part, int) {
                 const auto first = static_cast<u32>(begin + part * kPartNodes);
                 if (edges_left_ > 0 && !blocked_)
                   filter_part(first, std::min(kPartNodes, end - first), parts_[part]);
               });
}

// Returns the number of nodes whose rows are ordinary dicts and fit in the edges that are left.
u32 Prefilter::find_rows(u32 begin, u32 count, PyObject* rows[][kPartNodes], Part& part) {
  PyObject* const* const nodes = seen_.keys() + begin;
  const Py_hash_t* const hashes = seen_.hashes() + begin;
  for (size_t side = 0; side < dicts_.size(); ++side)
    internals::guess_values(dicts_[side], {nodes, count}, hashes, rows[side]);
  for (size_t side = 0; side < dicts_.size(); ++side)
    for (PyObject* row : std::span(rows[side], count))
      if (row) internals::prefetch_table(row, true);
  const i64 room = edges_left_;
  i64 taken = 0;
  u32 i = 0;
  for (; i < count; ++i) {
    i64 edges = 0;
    bool plain = true;
    for (size_t side = 0; side < dicts_.size() && plain; ++side) {
      PyObject* const row = rows[side][i] =
          internals::find_plainly(dicts_[side], nodes[i], hashes[i]);
      if ((plain = row && internals::is_ordinary_dict(row))) edges += PyDict_GET_SIZE(row);
    }
    if (!plain) blocked_ = true;
    if (!plain || taken + edges > room) break;
    taken += part.edges[i] = static_cast<u32>(edges);
  }
  if (i < count)
    edges_left_ = 0;  // the later parts would not be used
  else
    edges_left_ -= taken;
  return i;
}

void Prefilter::filter_part(u32 begin, u32 count, Part& part) {
  PyObject* rows[2][kPartNodes];
  count = find_rows(begin, count, rows, part);

  Item batch[kBatch];
  u8 owners[kBatch];
  size_t waiting = 0;
  u32 kept[kPartNodes] = {};
  // Lowers `count` to the first node with an item that takes Python code to look up.
  const auto filter_batch = [&] {
    const std::span items(batch, std::exchange(waiting, 0));
    seen_.prefetch_all(items);
    for (size_t i = 0; i < items.size() && owners[i] < count; ++i) {
      const auto place = seen_.find_plainly(items[i]);
      if (!place) {
        count = owners[i];
        blocked_ = true;
      } else if (place->rank == SeenNodes::kUnseen || place->rank < first_rank_) {
        part.unseen.push_back(items[i]);
        ++kept[owners[i]];
      }
    }
  };
  part.unseen.reserve(kBatch);
  for (u32 i = 0; i < count; ++i)
    for (size_t side = 0; side < dicts_.size(); ++side)
      for (Py_ssize_t at = 0;
           i < count && internals::next_item(rows[side][i], at, batch[waiting], true);) {
        owners[waiting] = static_cast<u8>(i);
        if (++waiting == kBatch) filter_batch();
      }
  filter_batch();
  for (u32 i = 0, end = 0; i < count; ++i) part.ends[i] = end += kept[i];
  part.nodes = count;
}

}  // namespace blest

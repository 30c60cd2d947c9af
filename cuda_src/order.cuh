// Puts the layers of a finished search in NetworkX's order, or in node order, one after another.
//
// NetworkX scans the rows of a layer's vertices in turn, and lists each new vertex when it first
// meets it. So lay those rows end to end and number their edges: a new vertex's *key* is the least
// number among its in-edges, and that edge's tail is its parent. For node order, the key is the
// node's index. Keys are distinct, and a vertex's rank in its layer is the number of smaller ones.
//
//   thin layer   One block compares every pair of keys. It runs through such layers on its own, so
//                a run of them costs one grid barrier however long it is.
//   thick layer  Each vertex goes into the slot of its key, and a scan closes the gaps. Three grid
//                barriers.
//
// Either way the degrees are summed with the ranks, which numbers the edges for the next layer.
#pragma once

#include "bvss.cuh"

namespace blest {

// `Order` in nx_blest/engines/interface.py.
enum class Order : u32 { none, nodes, discovery, tree };

// A layer with a vertex of more in-edges than a warp reads at once is not left to one block.
constexpr u32 kThinDegree = kWarp;

// Neighbouring members of a large layer that one warp takes: a sector's worth of row offsets.
constexpr u32 kRun = 4;

// A position holds an edge's number in its high half and a rank in its low half. Edge numbers are
// below 2^31, so adding one to this leaves it above every real position.
constexpr u64 kUnplaced = 1ull << 63;

// What the threads of a block tell each other.
struct OrderShared {
  u32 keys[kBlock];
  u64 weights[kBlock];
  u64 warp_sums[kBlock / kWarp];
};

// The next layer to be ordered, and a bound on its keys.
struct Cursor {
  u32 level;
  u32 keys;
};

struct Ordering {
  Order order;
  u32 n;
  InEdges in;
  const u32* edge_indices;  // for each in-edge, its index in its tail's row
  const u32* degrees;
  const u32* node_of;
  const u32* sources;  // distinct, and in the caller's order
  const u32* found;    // the search's layers, each in any order
  const u32* starts;
  u64* positions;  // by vertex: the number of its first edge, and its rank
  u32* parent_of;  // by vertex: its parent's rank
  u32* slots;      // by key: a vertex, or kNone
  u64* block_sums;
  Cursor* handover;
  u32* vertices;  // by rank
  u32* parents;   // by rank

  __device__ bool by_edges() const { return order != Order::nodes; }
  __device__ u32 size_of(u32 level) const { return starts[level + 1] - starts[level]; }

  __device__ u32 member(u32 level, u32 i) const {
    return level ? found[starts[level] + i] : sources[i];
  }

  // What a vertex adds to the position of those after it.
  __device__ u64 weight(u32 vertex) const {
    return by_edges() ? u64(__ldg(degrees + vertex)) << 32 | 1 : 1;
  }

  __device__ u32 keys_after(u64 layer_weight) const { return by_edges() ? layer_weight >> 32 : n; }

  // An in-neighbour that has a position can only be in the layer before.
  __device__ u64 through(u64 edge) const {
    const u64 tail = positions[__ldg(in.neighbors + edge)];
    return tail == kUnplaced ? tail : tail + (u64(__ldg(edge_indices + edge)) << 32);
  }

  // The key of the layer's member i, with its parent's rank in the low half. The whole warp calls
  // it, with kNone for `vertex` in a lane that has no member.
  __device__ u64 key_of(u32 level, u32 i, u32 vertex) const {
    if (!by_edges()) return vertex == kNone ? 0 : u64(__ldg(node_of + vertex)) << 32;
    if (level == 0) return u64(i) << 32;
    const Row row = vertex == kNone ? Row{} : in.row(vertex);
    const bool alone = row.length <= kSoloProbes;
    u64 least = kUnplaced;
#pragma unroll 1
    for (u32 j = 0; alone && j < row.length; ++j) least = min(least, through(row.first + j));
    for_each_lane(!alone, [&](u32 owner) {
      const u64 first = __shfl_sync(kAllLanes, row.first, owner);
      const u32 length = __shfl_sync(kAllLanes, row.length, owner);
      u64 part = kUnplaced;
#pragma unroll 2
      for (u32 j = lane_id(); j < length; j += kWarp) part = min(part, through(first + j));
      part = warp_reduce(part, [](u64 a, u64 b) { return min(a, b); });
      if (lane_id() == owner) least = part;
    });
    return least;
  }

  __device__ void place(u32 vertex, u64 position, u32 parent) const {
    vertices[u32(position)] = vertex;
    if (by_edges()) positions[vertex] = position;
    if (order == Order::tree) parents[u32(position)] = parent;
  }

  // One block orders layers from `at` on while they are thin, and hands over at the first that is
  // not.
  __device__ void order_thin(Cursor at, u32 layers, OrderShared& shared) const {
    const u32 i = threadIdx.x;
    for (; at.level < layers && size_of(at.level) <= kBlock; ++at.level) {
      const u32 size = size_of(at.level), vertex = i < size ? member(at.level, i) : kNone;
      const bool reads_row = vertex != kNone && by_edges() && at.level;
      if (__syncthreads_or(reads_row && in.row(vertex).length > kThinDegree)) break;
      const u64 key = key_of(at.level, i, vertex);
      if (vertex != kNone) {
        shared.keys[i] = key >> 32;
        shared.weights[i] = weight(vertex);
      }
      __syncthreads();  // the keys are complete
      if (vertex == kNone) continue;
      u64 before = 0, all = 0;
#pragma unroll 1
      for (u32 j = 0; j < size; ++j) {
        all += shared.weights[j];
        if (shared.keys[j] < key >> 32) before += shared.weights[j];
      }
      place(vertex, before + starts[at.level], u32(key));
      at.keys = keys_after(all);
    }
    if (i == 0) *handover = at;
  }

  // Members are dealt to the warps a few at a time, since orderings put the hubs side by side.
  __device__ void fill_slots(u32 level) const {
    const u32 size = size_of(level), run = size > kRun * warp_count() ? kRun : 1;
    for (u32 first = warp_id() * run; first < size; first += thread_count()) {
      const u32 i = first + lane_id() / run * run * warp_count() + lane_id() % run;
      const u32 vertex = i < size ? member(level, i) : kNone;
      const u64 key = key_of(level, i, vertex);
      if (vertex == kNone) continue;
      slots[key >> 32] = vertex;
      if (order == Order::tree) parent_of[vertex] = u32(key);
    }
  }

  // The whole grid orders one layer, and leaves the slots empty. Each warp scans one span of them.
  __device__ Cursor order_thick(Cursor at, OrderShared& shared) const {
    fill_slots(at.level);
    grid_barrier();  // the slots are filled

    const u32 warp = threadIdx.x / kWarp, span = (at.keys / thread_count() + 1) * kWarp;
    const u32 begin = thread_id() / kWarp * span, end = min(begin + span, at.keys);
    u64 sum = 0;
#pragma unroll 1
    for (u32 slot = begin + lane_id(); slot < end; slot += kWarp)
      if (const u32 vertex = slots[slot]; vertex != kNone) sum += weight(vertex);
    sum = warp_sum(sum);
    if (lane_id() == 0) shared.warp_sums[warp] = sum;
    __syncthreads();  // the warps' sums are complete
    const u64 of_warp = lane_id() < kBlock / kWarp ? shared.warp_sums[lane_id()] : 0;
    if (const u64 of_block = warp_sum(of_warp); threadIdx.x == 0) block_sums[blockIdx.x] = of_block;
    grid_barrier();  // the blocks' sums are complete

    u64 before = lane_id() < warp ? of_warp : 0, all = 0;
#pragma unroll 1
    for (u32 block = lane_id(); block < gridDim.x; block += kWarp) {
      all += block_sums[block];
      if (block < blockIdx.x) before += block_sums[block];
    }
    before = warp_sum(before) + starts[at.level];
#pragma unroll 1
    for (u32 first = begin; first < end; first += kWarp) {
      const u32 slot = first + lane_id(), vertex = slot < end ? slots[slot] : kNone;
      if (!__any_sync(kAllLanes, vertex != kNone)) continue;
      const u64 own = vertex != kNone ? weight(vertex) : 0, so_far = warp_scan(own);
      if (vertex != kNone) {
        slots[slot] = kNone;
        place(vertex, before + so_far - own, order == Order::tree ? parent_of[vertex] : 0);
      }
      before += __shfl_sync(kAllLanes, so_far, kWarp - 1);
    }
    const Cursor next = {at.level + 1, keys_after(warp_sum(all))};
    grid_barrier();  // the layer is placed
    return next;
  }

  // Needed once, with a grid barrier between it and `run`.
  __device__ void blank(u32 slot_count) const {
    fill(slots, slot_count, kNone);
    if (by_edges()) fill(positions, n, kUnplaced);
  }

  __device__ void run(u32 layers, OrderShared& shared) const {
    Cursor at = {0, by_edges() ? size_of(0) : n};
    while (at.level < layers) {
      if (size_of(at.level) <= kBlock) {
        if (blockIdx.x == 0) order_thin(at, layers, shared);
        grid_barrier();  // the thin layers are placed
        at = *handover;
      }
      if (at.level < layers) at = order_thick(at, shared);
    }
  }
};

}  // namespace blest

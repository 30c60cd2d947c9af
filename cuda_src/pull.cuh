// The pull: which of a lane's four slices have an edge from the frontier (the paper's section 4.1).
//
// In m8n8k128, with g = lane / 4 and t = lane % 4, a lane holds word t of row g of A, word t of
// column g of B, and the results C[g][2t] and C[g][2t+1]. For a lane to get back the products of
// its own two masks, columns 2t and 2t+1 of B must be zero but for word t, which holds alpha under
// the first mask in one and under the second in the other. Those words live in lanes
// 4(2t) + t = 9t and 4(2t+1) + t = 9t + 4.
//
// Both of those lanes are congruent to t modulo 4, like the lanes that they serve. So alpha need
// only agree among lanes of equal t, and one pair of MMAs can serve up to four short virtual sets.
#pragma once

#include "bvss.cuh"

namespace blest {

enum class Pull { mma, plain };

// C = popcount(A & B), on a Tensor Core. The whole warp must call it.
__device__ inline void m8n8k128(u32 frag_a, u32 frag_b, u32& c0, u32& c1) {
  asm volatile(
      "mma.sync.aligned.m8n8k128.row.col.s32.b1.b1.s32.and.popc {%0, %1}, {%2}, {%3}, {%4, %4};"
      : "=r"(c0), "=r"(c1)
      : "r"(frag_a), "r"(frag_b), "r"(0));
}

// Makes hits[c] nonzero where byte c of `masks` shares a bit with `alpha`.
template <Pull kPull>
__device__ inline void pull(u32 masks, u32 alpha, u32 (&hits)[kColumns]) {
  if constexpr (kPull == Pull::mma) {
    const u32 place = lane_id() % 9;
    const u32 frag_b = place == 0 ? alpha : place == 4 ? alpha << kSigma : 0;
    __syncwarp();  // .aligned requires a converged warp, and the loads before this diverge
    m8n8k128(masks & 0xffff, frag_b, hits[0], hits[1]);
    m8n8k128(masks >> 16, frag_b, hits[2], hits[3]);
  } else {
    const u32 shared = masks & alpha * 0x01010101u;
#pragma unroll
    for (u32 c = 0; c < kColumns; ++c) hits[c] = byte_of(shared, c);
  }
}

}  // namespace blest

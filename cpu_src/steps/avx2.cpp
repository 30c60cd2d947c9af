// The primitives that bodies.hpp asks for, in AVX2: each block is two halves of eight.
#include <immintrin.h>

#include "platform/compiler.hpp"
#include "steps/steps.hpp"

namespace blest {
namespace {

using Register = platform::Vector<long long, 32>;

inline bool any_bit(Register bits) { return !_mm256_testz_si256(bits, bits); }

// For each 8-bit mask, the numbers of its set bits, one a byte.
struct SetBits {
  u64 of[256] = {};
  constexpr SetBits() {
    for (u32 mask = 0; mask < 256; ++mask)
      for (int bit = 7; bit >= 0; --bit)
        if (mask >> bit & 1) of[mask] = of[mask] << 8 | static_cast<u64>(bit);
  }
};
constexpr SetBits kSetBits;

inline __m256i load(const void* values) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(values));
}

inline void store(void* out, __m256i values) {
  _mm256_storeu_si256(static_cast<__m256i*>(out), values);
}

inline u32 overlapping(const u8* masks, u8 alpha) {
  const __m256i both = _mm256_and_si256(load(masks), _mm256_set1_epi8(static_cast<char>(alpha)));
  return ~static_cast<u32>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(both, _mm256_setzero_si256())));
}

inline u32 marked_half(const u32* vertices, u32 active, const u64* bitmap) {
  const __m256i v = load(vertices);
  const __m256i signs = _mm256_sllv_epi32(_mm256_set1_epi32(static_cast<int>(active)),
                                          _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
  const __m256i words =
      _mm256_mask_i32gather_epi32(_mm256_setzero_si256(), reinterpret_cast<const int*>(bitmap),
                                  _mm256_srli_epi32(v, 5), signs, 4);
  const __m256i on_top = _mm256_sllv_epi32(words, _mm256_andnot_si256(v, _mm256_set1_epi32(31)));
  return static_cast<u32>(_mm256_movemask_ps(_mm256_castsi256_ps(on_top)));
}

inline u32 marked(const u32* vertices, u32 active, const u64* bitmap) {
  const u32 low = marked_half(vertices, active, bitmap);
  // A gather costs as much with no lane active, which is more than this branch.
  return active >> 8 ? low | marked_half(vertices + 8, active >> 8, bitmap) << 8 : low;
}

inline u32* compress_half(__m256i values, u32 keep, u32* out) {
  const __m128i picks = _mm_cvtsi64_si128(static_cast<long long>(kSetBits.of[keep]));
  store(out, _mm256_permutevar8x32_epi32(values, _mm256_cvtepu8_epi32(picks)));
  return out + platform::count_bits(keep);
}

inline u32* compress(const u32* values, u32 keep, u32* out) {
  const __m256i low = load(values), high = load(values + 8);
  return compress_half(high, keep >> 8, compress_half(low, keep & 0xff, out));
}

inline u32* compress_four(const u32* values, u32 keep, u32* out) {
  const __m128i picks = _mm_cvtepu8_epi32(_mm_cvtsi32_si128(static_cast<int>(kSetBits.of[keep])));
  _mm_storeu_ps(reinterpret_cast<float*>(out),
                _mm_permutevar_ps(_mm_loadu_ps(reinterpret_cast<const float*>(values)), picks));
  return out + platform::count_bits(keep);
}

inline void paint_bytes(u8* bytes, u64 bits, u8 value) {
  constexpr long long kOnes = 0x0101010101010101;
  const __m256i byte_of = _mm256_setr_epi64x(0, kOnes, 2 * kOnes, 3 * kOnes);
  const __m256i bit_of = _mm256_set1_epi64x(static_cast<long long>(0x8040201008040201));
  for (int half = 0; half < 64; half += 32) {
    const __m256i own =
        _mm256_shuffle_epi8(_mm256_set1_epi32(static_cast<int>(bits >> half)), byte_of);
    const __m256i chosen = _mm256_cmpeq_epi8(own & bit_of, bit_of);
    store(bytes + half, load(bytes + half) | (chosen & _mm256_set1_epi8(static_cast<char>(value))));
  }
}

inline void gather(const void* table, const u32* indices, int width, u32* out) {
  const auto* base = static_cast<const int*>(table);
  for (int half = 0; half < 16; half += 8) {
    const __m256i at = load(indices + half);
    store(out + half, width == 1   ? _mm256_i32gather_epi32(base, at, 1)
                      : width == 2 ? _mm256_i32gather_epi32(base, at, 2)
                                   : _mm256_i32gather_epi32(base, at, 4));
  }
}

}  // namespace
}  // namespace blest

#include "steps/bodies.hpp"

namespace blest {
extern const Steps avx2_steps = make_steps("avx2");
}

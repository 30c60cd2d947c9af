// The primitives that bodies.hpp asks for, in AVX-512.
#include <immintrin.h>

#include "platform/compiler.hpp"
#include "steps/steps.hpp"

namespace blest {
namespace {

using Register = platform::Vector<long long, 64>;

inline bool any_bit(Register bits) { return _mm512_test_epi64_mask(bits, bits) != 0; }

inline __m512i load(const u32* values) { return _mm512_loadu_si512(values); }

inline u32 overlapping(const u8* masks, u8 alpha) {
  return _mm256_test_epi8_mask(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(masks)),
                               _mm256_set1_epi8(static_cast<char>(alpha)));
}

inline u32 marked(const u32* vertices, u32 active, const u64* bitmap) {
  const auto lanes = static_cast<__mmask16>(active);
  const __m512i v = load(vertices);
  const __m512i words = _mm512_mask_i32gather_epi32(
      _mm512_setzero_si512(), lanes, _mm512_maskz_srli_epi32(lanes, v, 5), bitmap, 4);
  return _mm512_test_epi32_mask(words, _mm512_maskz_rolv_epi32(lanes, _mm512_set1_epi32(1), v));
}

inline u32* compress(const u32* values, u32 keep, u32* out) {
  // Through a register: the form that stores is microcoded on some processors.
  _mm512_storeu_si512(out, _mm512_maskz_compress_epi32(static_cast<__mmask16>(keep), load(values)));
  return out + platform::count_bits(keep);
}

inline u32* compress_four(const u32* values, u32 keep, u32* out) {
  const __m128i four = _mm_loadu_si128(reinterpret_cast<const __m128i*>(values));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out),
                   _mm_maskz_compress_epi32(static_cast<__mmask8>(keep), four));
  return out + platform::count_bits(keep);
}

inline void paint_bytes(u8* bytes, u64 bits, u8 value) {
  _mm512_storeu_si512(
      bytes, _mm512_loadu_si512(bytes) | _mm512_maskz_set1_epi8(bits, static_cast<char>(value)));
}

inline void gather(const void* table, const u32* indices, int width, u32* out) {
  const __m512i zero = _mm512_setzero_si512(), at = load(indices);
  _mm512_storeu_si512(out, width == 1   ? _mm512_mask_i32gather_epi32(zero, 0xffff, at, table, 1)
                           : width == 2 ? _mm512_mask_i32gather_epi32(zero, 0xffff, at, table, 2)
                                        : _mm512_mask_i32gather_epi32(zero, 0xffff, at, table, 4));
}

}  // namespace
}  // namespace blest

#include "steps/bodies.hpp"

namespace blest {
extern const Steps avx512_steps = make_steps("avx512");
}

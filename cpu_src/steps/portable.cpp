// The primitives that bodies.hpp asks for, in plain C++.
#include "platform/compiler.hpp"
#include "steps/steps.hpp"

namespace blest {
namespace {

using Register = platform::Vector<u64, 16>;

inline bool any_bit(Register bits) { return (bits[0] | bits[1]) != 0; }

inline u32 overlapping(const u8* masks, u8 alpha) {
  constexpr u64 kLow = 0x0101010101010101, kHigh = kLow << 7;
  u32 hits = 0;
  for (int half = 0; half < 16; half += 8) {
    u64 both;
    platform::copy_bytes<8>(&both, masks + half);
    both &= kLow * alpha;
    const u64 nonzero = (((both & ~kHigh) + ~kHigh) | both) & kHigh;
    // The product lines the eight top bits up in its highest byte.
    hits |= static_cast<u32>((nonzero >> 7) * 0x0102040810204080 >> 56) << half;
  }
  return hits;
}

inline u32 marked(const u32* vertices, u32 active, const u64* bitmap) {
  u32 hits = 0;
  for (; active; active &= active - 1) {
    const int i = platform::lowest_bit(active);
    hits |= static_cast<u32>(bitmap[vertices[i] / 64] >> vertices[i] % 64 & 1) << i;
  }
  return hits;
}

inline u32* compress(const u32* values, u32 keep, u32* out) {
  for (; keep; keep &= keep - 1) *out++ = values[platform::lowest_bit(keep)];
  return out;
}

inline void gather(const void* table, const u32* indices, int width, u32* out) {
  for (int i = 0; i < 16; ++i)
    platform::copy_bytes<4>(out + i, static_cast<const char*>(table) + size_t{indices[i]} * width);
}

}  // namespace
}  // namespace blest

#include "steps/bodies.hpp"

namespace blest {
extern const Steps portable_steps = make_steps("portable");
}

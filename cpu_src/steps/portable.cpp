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
  for (int at = 0; at < 32; at += 8) {
    u64 both;
    platform::copy_bytes<8>(&both, masks + at);
    both &= kLow * alpha;
    const u64 nonzero = (((both & ~kHigh) + ~kHigh) | both) & kHigh;
    // The product lines the eight top bits up in its highest byte.
    hits |= static_cast<u32>((nonzero >> 7) * 0x0102040810204080 >> 56) << at;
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

inline u32* compress_four(const u32* values, u32 keep, u32* out) {
  for (int i = 0; i < 4; ++i) {
    *out = values[i];
    out += keep >> i & 1;
  }
  return out;
}

inline void paint_bytes(u8* bytes, u64 bits, u8 value) {
  constexpr u64 kLow = 0x0101010101010101;
  for (int at = 0; at < 64; at += 8) {
    const u64 own = (bits >> at & 0xff) * kLow & 0x8040201008040201;  // byte i keeps bit i
    u64 eight;
    platform::copy_bytes<8>(&eight, bytes + at);
    eight |= ((own + 0x7f * kLow) >> 7 & kLow) * value;
    platform::copy_bytes<8>(bytes + at, &eight);
  }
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

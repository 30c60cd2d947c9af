// The instructions that each lane executes by itself, on registers alone.
//
// Every register has 64 bits, and those above its declared width hold anything. So an operation
// extends its operands by its own type as it reads them, and need not truncate its result.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "interface.hpp"

namespace ptxsim {

using Register = u64[kWarpSize];

constexpr u64 low_bits(u64 count) { return count >= 64 ? ~0ull : (1ull << count) - 1; }

struct Type {
  u32 bits;
  u64 mask, sign;

  Type(u32 bits, bool is_signed)
      : bits(bits), mask(low_bits(bits)), sign(is_signed ? 1ull << (bits - 1) : 0) {}
  explicit Type(const Instruction& in) : Type(in.bits, in.is_signed) {}

  u64 operator()(u64 raw) const { return ((raw & mask) ^ sign) - sign; }
  bool less(u64 a, u64 b) const { return ((a & mask) ^ sign) < ((b & mask) ^ sign); }
  __int128 wide(u64 raw) const { return sign ? __int128(i64((*this)(raw))) : raw & mask; }
  __int128 lowest() const { return -__int128(sign); }
  __int128 highest() const { return sign ? sign - 1 : mask; }
};

// One lane's view of an instruction: its type, and its sources as the registers hold them.
struct Operands {
  const Instruction& in;
  Type t;
  u64 a, b, c, d;

  Type result_type() const { return {in.to_bits, bool(in.to_is_signed)}; }

  float flushed(float x) const {
    return in.flush && std::fpclassify(x) == FP_SUBNORMAL ? std::copysign(0.0f, x) : x;
  }
  double real(u64 raw) const {
    return t.bits == 64 ? std::bit_cast<double>(raw) : flushed(std::bit_cast<float>(u32(raw)));
  }
  // A double has over twice a float's digits, so + - * / and sqrt lose nothing by rounding twice.
  u64 encode(double x, u32 bits) const {
    return bits == 64 ? std::bit_cast<u64>(x) : std::bit_cast<u32>(flushed(float(x)));
  }
  u64 encode(double x) const { return encode(x, t.bits); }
};

inline u64 multiply_high(const Operands& o) {
  using u128 = unsigned __int128;
  return u64(u128(o.t.wide(o.a)) * u128(o.t.wide(o.b)) >> o.t.bits);
}

inline __int128 divisor(const Operands& o) {
  if (!o.t(o.b)) throw Fault{"undefined", "division by zero"};
  return o.t.wide(o.b);
}

inline u64 shift_right(const Operands& o) {
  return u64(o.t.wide(o.a) >> std::min(u32(o.b), o.t.bits));
}

inline u64 reverse_bits(const Operands& o) {
  u64 reversed = 0;
  for (u32 bit = 0; bit < o.t.bits; ++bit) reversed = reversed << 1 | (o.a >> bit & 1);
  return reversed;
}

inline u64 find_top_bit(const Operands& o, bool as_shift) {
  const u64 digits = o.a & o.t.sign ? ~o.t(o.a) : o.t(o.a);
  if (!digits) return 0xffffffff;
  return as_shift ? o.t.bits - std::bit_width(digits) : std::bit_width(digits) - 1;
}

inline u64 extract_field(const Operands& o) {
  const u32 start = std::min(u32(o.b & 0xff), o.t.bits), length = o.c & 0xff;
  if (!length) return 0;
  return Type(std::min(length, 64u), o.t.sign)(u64(o.t.wide(o.a) >> start));
}

inline u64 insert_field(const Operands& o) {
  const u32 start = o.c & 0xff;
  if (start >= o.t.bits) return o.b;
  const u64 field = low_bits(o.d & 0xff) << start;
  return (o.b & ~field) | (o.a << start & field);
}

inline u64 permute_bytes(const Operands& o) {
  const u64 bytes = o.b << 32 | u32(o.a);
  u64 result = 0;
  for (u32 i = 0; i < 4; ++i) {
    const u32 selector = o.c >> 4 * i;
    const u64 byte = bytes >> 8 * (selector & 7) & 0xff;
    result |= (selector & 8 ? (byte >> 7) * 0xff : byte) << 8 * i;
  }
  return result;
}

inline u64 find_nth_set(const Operands& o) {
  if (u32(o.b) > 31) throw Fault{"undefined", "the base of fns exceeds 31"};
  const int base = int(o.b), offset = int(o.c);
  if (!offset) return o.a >> base & 1 ? base : -1;
  i64 remaining = std::abs(i64(offset));
  for (int bit = base; 0 <= bit && bit < 32; bit += offset > 0 ? 1 : -1)
    if (o.a >> bit & 1 && !--remaining) return bit;
  return -1;
}

inline u64 look_up_logic(const Operands& o) {
  u64 result = 0;
  for (u32 row = 0; row < 8; ++row)
    if (o.d >> row & 1)
      result |= (row & 4 ? o.a : ~o.a) & (row & 2 ? o.b : ~o.b) & (row & 1 ? o.c : ~o.c);
  return result;
}

inline u64 pack(const Operands& o) {
  if (o.in.width == 1) return o.a;
  const u64 low = o.t(o.a) | o.t(o.b) << o.t.bits;
  return o.in.width == 2 ? low : low | (o.t(o.c) | o.t(o.d) << o.t.bits) << 2 * o.t.bits;
}

inline u64 funnel(const Operands& o) { return o.b << 32 | u32(o.a); }
inline u32 clamp32(u64 amount) { return std::min(u32(amount), 32u); }

// The second source of a conversion chooses among no rounding, .rni, .rzi, .rmi and .rpi.
inline double rounded(const Operands& o) {
  const double x = o.real(o.a);
  const double choices[] = {x, std::nearbyint(x), std::trunc(x), std::floor(x), std::ceil(x)};
  return choices[o.b];
}

inline u64 saturate(const Operands& o, __int128 value) {
  return u64(std::clamp(value, o.result_type().lowest(), o.result_type().highest()));
}

inline u64 float_to_integer(const Operands& o) {
  const double x = rounded(o);
  if (!std::isnan(x)) return saturate(o, __int128(std::clamp(x, -0x1p65, 0x1p65)));
  const bool has_64_bits = o.t.bits == 64 || o.in.to_bits == 64;
  return has_64_bits ? o.result_type()(1ull << (o.in.to_bits - 1)) : 0;
}

inline u64 integer_to_float(const Operands& o) {
  const __int128 value = o.t.wide(o.a);
  return o.encode(o.in.to_bits == 64 ? double(value) : float(value), o.in.to_bits);
}

inline u64 fused_multiply_add(const Operands& o) {
  const double a = o.real(o.a), b = o.real(o.b), c = o.real(o.c);
  return o.encode(o.t.bits == 64 ? std::fma(a, b, c) : std::fmaf(a, b, c));
}

// The third source of a comparison has a bit for each of less, equal, greater and unordered.
inline u64 compare_floats(const Operands& o) {
  const double a = o.real(o.a), b = o.real(o.b);
  return o.c >> (a < b ? 0 : a == b ? 1 : a > b ? 2 : 3);
}

using Arithmetic = void (*)(const Instruction&, Register*, u32 lanes);

template <class Lambda>
void for_each_lane(const Instruction& in, Register* registers, u32 lanes) {
  const Type type(in);
  const u64 *a = registers[in.sources[0]], *b = registers[in.sources[1]];
  const u64 *c = registers[in.sources[2]], *d = registers[in.sources[3]];
  u64* result = registers[in.destinations[0]];
  for (u32 i : Lanes{lanes}) result[i] = Lambda{}({in, type, a[i], b[i], c[i], d[i]});
}

// Null if `name` is no arithmetic operation.
inline Arithmetic find_arithmetic(std::string_view name) {
#define OPERATION(spelling, expression)                                  \
  if (name == spelling) {                                                \
    auto lambda = [](const Operands& o) -> u64 { return (expression); }; \
    return for_each_lane<decltype(lambda)>;                              \
  }

  OPERATION("add", o.a + o.b);
  OPERATION("sub", o.a - o.b);
  OPERATION("mul.lo", o.a * o.b);
  OPERATION("mul.hi", multiply_high(o));
  OPERATION("mul.wide", o.t(o.a) * o.t(o.b));
  OPERATION("mul24.lo", Type(24, o.t.sign)(o.a) * Type(24, o.t.sign)(o.b));
  OPERATION("mad.lo", o.a * o.b + o.c);
  OPERATION("mad.hi", multiply_high(o) + o.c);
  OPERATION("mad.wide", o.t(o.a) * o.t(o.b) + o.c);
  OPERATION("div", o.t.wide(o.a) / divisor(o));
  OPERATION("rem", o.t.wide(o.a) % divisor(o));
  OPERATION("min", o.t.less(o.a, o.b) ? o.a : o.b);
  OPERATION("max", o.t.less(o.a, o.b) ? o.b : o.a);
  OPERATION("neg", -o.a);
  OPERATION("abs", o.a & o.t.sign ? -o.a : o.a);

  OPERATION("and", o.a & o.b);
  OPERATION("or", o.a | o.b);
  OPERATION("xor", o.a ^ o.b);
  OPERATION("not", ~o.a);
  OPERATION("cnot", !o.t(o.a));
  OPERATION("lop3", look_up_logic(o));
  OPERATION("shl", u32(o.b) < o.t.bits ? o.a << u32(o.b) : 0);
  OPERATION("shr", shift_right(o));
  OPERATION("shf.l.wrap", funnel(o) << (o.c & 31) >> 32);
  OPERATION("shf.l.clamp", funnel(o) << clamp32(o.c) >> 32);
  OPERATION("shf.r.wrap", funnel(o) >> (o.c & 31));
  OPERATION("shf.r.clamp", funnel(o) >> clamp32(o.c));
  OPERATION("popc", std::popcount(o.t(o.a)));
  OPERATION("clz", o.t.bits - std::bit_width(o.t(o.a)));
  OPERATION("brev", reverse_bits(o));
  OPERATION("bfind", find_top_bit(o, false));
  OPERATION("bfind.shiftamt", find_top_bit(o, true));
  OPERATION("bfe", extract_field(o));
  OPERATION("bfi", insert_field(o));
  OPERATION("bmsk.wrap", low_bits(o.b & 31) << (o.a & 31));
  OPERATION("bmsk.clamp", low_bits(clamp32(o.b)) << clamp32(o.a));
  OPERATION("prmt", permute_bytes(o));
  OPERATION("fns", find_nth_set(o));

  OPERATION("pack", pack(o));
  OPERATION("selp", o.c & 1 ? o.a : o.b);
  OPERATION("setp", o.c >> (!o.t.less(o.a, o.b) + o.t.less(o.b, o.a)));
  OPERATION("cvt.int.int", o.result_type()(o.t(o.a)));
  OPERATION("cvt.int.int.sat", saturate(o, o.t.wide(o.a)));
  OPERATION("cvt.int.float", float_to_integer(o));
  OPERATION("cvt.float.int", integer_to_float(o));
  OPERATION("cvt.float.float", o.encode(rounded(o), o.in.to_bits));

  OPERATION("float.add", o.encode(o.real(o.a) + o.real(o.b)));
  OPERATION("float.sub", o.encode(o.real(o.a) - o.real(o.b)));
  OPERATION("float.mul", o.encode(o.real(o.a) * o.real(o.b)));
  OPERATION("float.div", o.encode(o.real(o.a) / o.real(o.b)));
  OPERATION("float.rcp", o.encode(1 / o.real(o.a)));
  OPERATION("float.sqrt", o.encode(std::sqrt(o.real(o.a))));
  OPERATION("float.fma", fused_multiply_add(o));
  OPERATION("float.min", o.encode(std::fmin(o.real(o.a), o.real(o.b))));
  OPERATION("float.max", o.encode(std::fmax(o.real(o.a), o.real(o.b))));
  OPERATION("float.neg", o.encode(-o.real(o.a)));
  OPERATION("float.abs", o.encode(std::fabs(o.real(o.a))));
  OPERATION("float.setp", compare_floats(o));
#undef OPERATION
  return nullptr;
}

}  // namespace ptxsim

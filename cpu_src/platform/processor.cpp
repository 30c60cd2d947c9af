// Asks the processor itself. The compilers' __builtin_cpu_supports needs a run-time library that
// clang-cl does not link.
#include "platform/processor.hpp"

#include <cstdint>
#include <initializer_list>

namespace blest::platform {

#ifdef __x86_64__

namespace {

struct Registers {
  std::uint32_t eax, ebx, ecx, edx;
};

Registers cpuid(std::uint32_t leaf) {
  Registers r;
  asm volatile("cpuid" : "=a"(r.eax), "=b"(r.ebx), "=c"(r.ecx), "=d"(r.edx) : "a"(leaf), "c"(0));
  return r;
}

// The kinds of register that the system saves when it switches threads. macOS lists those of
// AVX-512 only for a thread that has used them, so it gets AVX2.
std::uint32_t saved_registers() {
  std::uint32_t low, high;
  asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

bool has(std::uint32_t word, std::initializer_list<int> bits) {
  for (int bit : bits)
    if (!(word >> bit & 1)) return false;
  return true;
}

constexpr int kPopcnt = 23, kXgetbv = 27, kAvx = 28;                      // leaf 1, ecx
constexpr int kBmi = 3, kAvx2 = 5, kBmi2 = 8;                             // leaf 7, ebx
constexpr int k512F = 16, k512Dq = 17, k512Bw = 30, k512Vl = 31;          // leaf 7, ebx
constexpr int k512Vbmi = 1;                                               // leaf 7, ecx
constexpr int kXmm = 1, kYmm = 2, kMasks = 5, kZmmLow = 6, kZmmHigh = 7;  // saved registers

}  // namespace

ProcessorFeatures processor_features() {
  if (cpuid(0).eax < 7 || !has(cpuid(1).ecx, {kPopcnt, kXgetbv, kAvx})) return {};
  const Registers extended = cpuid(7);
  const std::uint32_t saved = saved_registers();
  ProcessorFeatures features;
  features.avx2 = has(saved, {kXmm, kYmm}) && has(extended.ebx, {kBmi, kAvx2, kBmi2});
  features.avx512 = features.avx2 && has(saved, {kMasks, kZmmLow, kZmmHigh}) &&
                    has(extended.ebx, {k512F, k512Dq, k512Bw, k512Vl});
  features.avx512_vbmi = features.avx512 && has(extended.ecx, {k512Vbmi});
  return features;
}

#else

ProcessorFeatures processor_features() { return {}; }

#endif

}  // namespace blest::platform

#pragma once

namespace blest {

// Use this, never the builtin alone. GCC takes a function that only prefetches for one with no
// effect, and drops the calls to it; the empty statement is an effect.
// It is static so that each instruction set's file has a copy of its own.
static inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

}  // namespace blest

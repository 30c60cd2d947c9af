// Which instructions this processor, and the system on it, can run.
#pragma once

namespace blest::platform {

// All false on a processor that is not x86-64.
struct ProcessorFeatures {
  bool avx2 = false;    // with BMI, BMI2 and POPCNT
  bool avx512 = false;  // the above, with AVX-512 F, BW, DQ and VL
  bool avx512_vbmi = false;
};

ProcessorFeatures processor_features();

}  // namespace blest::platform

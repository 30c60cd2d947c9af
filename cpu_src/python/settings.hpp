// The two settings that C++ reads for itself, through functions that nx_blest/_native.py gives it.
// Reading one may run Python code.
#pragma once

#include "python/common.hpp"

namespace blest::settings {

void read_with(nb::handle internals_reader, nb::handle threads_reader);

bool allow_internals();
int threads();

}  // namespace blest::settings

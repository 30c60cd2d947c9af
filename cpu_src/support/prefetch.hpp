// prefetch(address) asks for memory that a loop will soon read. The address need not be valid.
#pragma once

#include "platform/compiler.hpp"

namespace blest {

using platform::prefetch;

}  // namespace blest

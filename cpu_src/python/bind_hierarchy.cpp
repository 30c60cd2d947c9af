#include "python/common.hpp"

namespace blest {

void bind_hierarchy(nb::module_&) {}

}  // namespace blest

#include "python/common.hpp"

namespace blest {

void bind_betweenness(nb::module_&) {}

}  // namespace blest

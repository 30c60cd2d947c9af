#include "python/common.hpp"

namespace blest {

void bind_edge_tables(nb::module_&) {}

}  // namespace blest

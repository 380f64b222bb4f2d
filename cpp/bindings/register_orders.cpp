#include "bindings/bindings.hpp"

namespace unfairloc::bindings {

void register_orders(py::module_&) {}

}  // namespace unfairloc::bindings

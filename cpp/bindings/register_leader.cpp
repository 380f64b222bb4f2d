#include "bindings/bindings.hpp"

namespace unfairloc::bindings {

void register_leader(py::module_&) {}

}  // namespace unfairloc::bindings

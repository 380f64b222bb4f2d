#include "bindings/bindings.hpp"

namespace unfairloc::bindings {

void register_estimating(py::module_&) {}

}  // namespace unfairloc::bindings

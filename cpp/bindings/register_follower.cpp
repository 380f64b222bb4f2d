#include "bindings/bindings.hpp"

namespace unfairloc::bindings {

void register_follower(py::module_&) {}

}  // namespace unfairloc::bindings

#include <stdexcept>

#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace unfairloc::bindings;

    module.doc() = "The compiled core of unfairloc. Private: use the package's own names.";
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            if (thrown) std::rethrow_exception(thrown);
        } catch (const std::invalid_argument& error) {
            py::set_error(py::module_::import("unfairloc.errors").attr("InputError"), error.what());
        }
    });
    register_market(module);
    register_play(module);
    register_orders(module);
    register_estimating(module);
    register_follower(module);
    register_subproblem(module);
    register_position(module);
    register_search(module);
    register_tree(module);
    register_robust(module);
    register_split(module);
}

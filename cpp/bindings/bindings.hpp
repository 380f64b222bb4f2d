// What the binding files share. They are the only code that knows of Python: each checks its
// arguments before the engine sees them, and releases the GIL around work that can take long.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>
#include <functional>

#include "leader/params.hpp"
#include "model/bytes.hpp"
#include "model/deadline.hpp"
#include "model/play.hpp"

namespace unfairloc::bindings {

namespace py = pybind11;

template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast |
                                 py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

// Runs work(deadline) without the GIL. While it runs, Python's signal handlers and `tick` get a
// turn every few hundredths of a second; `tick` returns true to stop the work. What either raises
// stops the work too, and is raised here once the work has returned.
inline void run_released(double seconds, const std::function<void(Deadline&)>& work,
                         const std::function<bool()>& tick = {}) {
    std::exception_ptr raised;
    Deadline deadline(seconds, [&] {
        const py::gil_scoped_acquire gil;
        try {
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            return tick && tick();
        } catch (const std::exception&) {
            raised = std::current_exception();
            return true;
        }
    });
    {
        const py::gil_scoped_release released;
        work(deadline);
    }
    if (raised) std::rethrow_exception(raised);
}

// Binds a method through a reference: pybind11 lets None through as a null `this`.
template <typename Class, typename Result, typename... Arguments>
auto method(Result (Class::*member)(Arguments...) const) {
    return [member](const Class& self, Arguments... arguments) {
        return (self.*member)(arguments...);
    };
}

// Without a __reduce__, the oldest pickle protocols abort the interpreter on a pybind11 class.
template <typename Class, typename... Holder>
auto unpicklable_class(py::module_& module, const char* name) {
    return py::class_<Class, Holder...>(module, name)
        .def("__reduce__", [](const Class&) -> py::object {
            throw py::type_error("cannot pickle this part of the compiled core");
        });
}

template <typename... T>
py::bytes to_bytes(const T&... values) {
    ByteWriter writer;
    writer(values...);
    return writer.bytes;
}

// A task's state, which travels as its bytes.
template <typename State>
py::class_<State> state_class(py::module_& module, const char* name) {
    return py::class_<State>(module, name)
        .def(py::init([](const py::bytes& bytes) {
            State state{};
            ByteReader{std::string_view(bytes)}(state);
            return state;
        }))
        .def("__reduce__", [](const State& state) {
            return py::make_tuple(py::type::of<State>(), py::make_tuple(to_bytes(state)));
        });
}

// Runs a slice on a copy of the state, and returns its report and the new state.
template <typename State, typename Work>
auto run_slice(const State& before, double seconds, const py::function& stop, Work work) {
    State state = before;
    decltype(work(state, std::declval<Deadline&>())) report;
    run_released(
        seconds, [&](Deadline& deadline) { report = work(state, deadline); },
        [&] { return stop().cast<bool>(); });
    return std::pair(std::move(report), std::move(state));
}

inline py::tuple as_tuple(const Sites& sites) {
    py::tuple tuple(sites.size());
    for (std::size_t at = 0; at < sites.size(); ++at) tuple[at] = sites[at];
    return tuple;
}

leader::Params params_of(const py::handle& params);

inline Plan checked_plan(const Market& market, Sites open, Sites protected_sites) {
    Plan plan{std::move(open), std::move(protected_sites)};
    check_plan(market, plan);
    return plan;
}

void register_market(py::module_& module);
void register_play(py::module_& module);
void register_orders(py::module_& module);
void register_estimating(py::module_& module);
void register_follower(py::module_& module);
void register_subproblem(py::module_& module);
void register_position(py::module_& module);
void register_search(py::module_& module);
void register_tree(py::module_& module);
void register_robust(py::module_& module);
void register_split(py::module_& module);

}  // namespace unfairloc::bindings

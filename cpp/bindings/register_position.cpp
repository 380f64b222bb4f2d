#include <stdexcept>

#include "bindings/bindings.hpp"
#include "leader/search/position.hpp"

namespace unfairloc::bindings {
namespace {

using leader::Position;

// `flips` releases the GIL and runs signal handlers, so another call could begin in the middle of
// it. That one is refused. `busy` is read and written only with the GIL held.
struct GuardedPosition {
    GuardedPosition(std::shared_ptr<Market> market, const Play& start)
        : position(std::move(market), start) {}

    Position& idle() {
        if (busy) throw std::runtime_error("this Position is in the middle of another call");
        return position;
    }

    Position position;
    bool busy = false;
};

py::object to_python(const std::optional<Position::Estimate>& found) {
    if (!found) return py::none();
    return py::make_tuple(found->profit, found->violation, as_tuple(found->threatened));
}

py::object estimate_move(GuardedPosition& self, const Sites& add, const Sites& drop,
                         const Sites& protect, const Sites& unprotect, double penalty,
                         double cutoff) {
    return to_python(self.idle().estimate({add, drop, protect, unprotect}, penalty, cutoff));
}

py::object make_move(GuardedPosition& self, const Sites& add, const Sites& drop,
                     const Sites& protect, const Sites& unprotect) {
    return to_python(self.idle().make({add, drop, protect, unprotect}));
}

py::tuple estimate_flips(GuardedPosition& self) {
    Position& position = self.idle();
    py::array_t<Money> profits(position.sites()), violations(position.sites());
    Money *profit = profits.mutable_data(), *violation = violations.mutable_data();
    const std::unique_ptr<bool, void (*)(bool*)> done(&(self.busy = true),
                                                      [](bool* busy) { *busy = false; });
    run_released(Deadline::kNever, [&](Deadline& deadline) {
        for (int site = 0; site < position.sites() && !deadline.expired(); ++site) {
            const auto found = position.estimate(position.flip(site));
            profit[site] = found ? found->profit : -kUnavailable;
            violation[site] = found ? found->violation : 0;
        }
    });
    return py::make_tuple(profits, violations);
}

}  // namespace

void register_position(py::module_& module) {
    unpicklable_class<GuardedPosition>(module, "Position")
        .def(py::init<std::shared_ptr<Market>, const Play&>(), py::arg("market").none(false),
             py::arg("start"))
        .def("plan",
             [](GuardedPosition& self) {
                 const Plan plan = self.idle().plan();
                 return py::make_tuple(as_tuple(plan.open), as_tuple(plan.protected_sites));
             })
        .def("estimate", &estimate_move)
        .def("make", &make_move)
        .def("flips", &estimate_flips)
        .def("learn", [](GuardedPosition& self, const Play& play) { self.idle().learn(play); });
}

}  // namespace unfairloc::bindings

#include "bindings/bindings.hpp"
#include "model/play.hpp"

namespace unfairloc::bindings {
namespace {

Play replay(const Market& market, Sites plan, Sites protected_sites, Sites closed, Sites opened,
            bool exact, std::optional<Money> follower_bound) {
    Play play{{std::move(plan), std::move(protected_sites)}, std::move(closed), std::move(opened)};
    check_moves(market, play);
    settle(market, play);
    play.exact = exact;
    play.follower_bound = exact ? play.follower_profit : follower_bound.value_or(kMaxTotal);
    return play;
}

py::tuple assignment(const Market& market, const Play& play) {
    check_moves(market, play);
    const py::ssize_t customers = market.customers();
    py::array_t<std::int8_t> owner(customers);
    py::array_t<std::int32_t> favourite(customers), server(customers);
    py::array_t<Money> revenue(customers);
    const std::vector<Owner> owners = site_owners(market, play);
    for (int customer = 0; customer < customers; ++customer) {
        const Service service = serve(market, owners, customer);
        owner.mutable_at(customer) = static_cast<std::int8_t>(service.owner);
        favourite.mutable_at(customer) = service.favourite;
        server.mutable_at(customer) = service.server;
        revenue.mutable_at(customer) = service.revenue;
    }
    return py::make_tuple(owner, favourite, server, revenue);
}

using State = std::tuple<Sites, Sites, Sites, Sites, Money, Money, Money, bool>;

State save(const Play& play) {
    return {play.plan.open,     play.plan.protected_sites, play.closed,         play.opened,
            play.leader_profit, play.follower_profit,      play.follower_bound, play.exact};
}

Play restore(const State& state) {
    const auto& [open, protected_sites, closed, opened, leader, follower, bound, exact] = state;
    return {{open, protected_sites}, closed, opened, leader, follower, bound, exact};
}

}  // namespace

void register_play(py::module_& module) {
    py::class_<Play>(module, "Play")
        .def_property_readonly("plan", [](const Play& play) { return as_tuple(play.plan.open); })
        .def_property_readonly("protected",
                               [](const Play& play) { return as_tuple(play.plan.protected_sites); })
        .def_property_readonly("closed", [](const Play& play) { return as_tuple(play.closed); })
        .def_property_readonly("opened", [](const Play& play) { return as_tuple(play.opened); })
        .def_readonly("leader_profit", &Play::leader_profit)
        .def_readonly("follower_profit", &Play::follower_profit)
        .def_readonly("follower_bound", &Play::follower_bound)
        .def_readonly("exact", &Play::exact)
        .def(py::init(&restore))
        .def("__reduce__", [](const Play& play) {
            return py::make_tuple(py::type::of<Play>(), py::make_tuple(save(play)));
        });
    module.def("replay", &replay, py::arg("market"), py::arg("plan"), py::arg("protected"),
               py::arg("closed"), py::arg("opened"), py::arg("exact"),
               py::arg("follower_bound") = py::none());
    module.def("assignment", &assignment, py::arg("market"), py::arg("play"));
}

}  // namespace unfairloc::bindings

#include <algorithm>

#include "bindings/bindings.hpp"
#include "leader/robust/robust_search.hpp"

namespace unfairloc::bindings {
namespace {

using leader::RobustState;

Market with_ranges(const Market& market, Money factor, const Array<Money>& opening_error,
                   const Array<Money>& closing_error) {
    if (factor < 1 || factor > kMaxTotal / std::max<Money>(1, market.total()) + 1 ||
        opening_error.size() != market.sites() || closing_error.size() != market.sites())
        throw std::invalid_argument("the ranges do not fit the market");
    Orders orders = market.orders();
    Terms terms = market;
    for (auto* amounts : {&orders.leader_profits, &orders.follower_profits, &terms.leader_cost,
                          &terms.follower_cost, &terms.closing_cost, &terms.protection_cost}) {
        for (Money& amount : *amounts) amount *= available(amount) ? factor : 1;
    }
    terms.leader_budget =
        market.leader_budget <= market.total() ? factor * market.leader_budget : kUnavailable;
    const auto widen = [](Money& cost, Money& spread, Money error) {
        error = available(cost) ? std::clamp<Money>(error, 0, cost) : 0;
        cost -= error, spread = 2 * error;
    };
    for (int site = 0; site < market.sites(); ++site) {
        widen(terms.follower_cost[site], terms.opening_spread[site], opening_error.data()[site]);
        widen(terms.closing_cost[site], terms.closing_spread[site], closing_error.data()[site]);
    }
    return {std::move(orders), std::move(terms)};
}

auto robust_search(const leader::Subproblem& subproblem, const py::object& settings,
                   const RobustState& before, Play incumbent, std::vector<Play> donors,
                   bool improve, std::int64_t work, double seconds, const py::function& stop) {
    const leader::Params params = params_of(settings);
    const leader::RobustSlice slice{std::move(incumbent), std::move(donors), improve,
                                    std::clamp<std::int64_t>(work, 1, kMaxTotal)};
    return run_slice(before, seconds, stop, [&](RobustState& state, Deadline& deadline) {
        return leader::robust_search(subproblem, params, state, slice, deadline);
    });
}

auto closing_of(const leader::Subproblem& subproblem, const py::object& settings, const Play& play,
                int site, std::uint64_t seed, double seconds) {
    check_moves(subproblem.market, play);
    if (!std::ranges::binary_search(play.plan.open, site))
        throw std::invalid_argument("site: is not in the plan");
    const leader::Params params = params_of(settings);
    std::pair<std::optional<Play>, bool> found;
    run_released(seconds, [&](Deadline& deadline) {
        leader::Report report;
        Random random(seed);
        found.first = leader::WindowStress(subproblem, params, report, random, deadline)
                          .closing_of(play, site, found.second);
    });
    return found;
}

}  // namespace

void register_robust(py::module_& module) {
    state_class<RobustState>(module, "RobustState")
        .def(py::init([](std::uint64_t seed) {
            RobustState state;
            state.seed = seed;
            return state;
        }))
        .def("proved", method(&RobustState::proved));
    module.def("with_ranges", &with_ranges);
    module.def("robust_search", &robust_search);
    module.def("closing_of", &closing_of);
}

}  // namespace unfairloc::bindings

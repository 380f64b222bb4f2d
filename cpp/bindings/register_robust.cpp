#include <algorithm>

#include "bindings/bindings.hpp"
#include "leader/robust/draws.hpp"
#include "leader/robust/falls.hpp"
#include "leader/robust/ranges.hpp"
#include "leader/robust/robust_search.hpp"

namespace unfairloc::bindings {
namespace {

using leader::FallsState;
using leader::RobustState;

auto robust_search(const leader::Subproblem& subproblem, const py::object& settings,
                   const RobustState& before, Play incumbent, std::vector<Play> candidates,
                   bool improve, Money enough, std::int64_t work, double seconds,
                   const py::function& stop) {
    const leader::Params params = params_of(settings);
    const leader::RobustSlice slice{std::move(incumbent), std::move(candidates), improve, enough,
                                    std::clamp<std::int64_t>(work, 1, kMaxTotal)};
    return run_slice(before, seconds, stop, [&](RobustState& state, Deadline& deadline) {
        return leader::robust_search(subproblem, params, state, slice, deadline);
    });
}

auto make_draws(const leader::Subproblem& subproblem, const py::object&, Play guess,
                std::uint64_t seed, std::int64_t first, std::int64_t end, double demand,
                std::int64_t work, double seconds, const py::function& stop) {
    const leader::DrawSlice slice{std::move(guess), seed, first, end, demand, work};
    return run_slice(std::vector<leader::Draw>(), seconds, stop,
                     [&](auto& draws, Deadline& deadline) {
                         return leader::make_draws(subproblem.market, slice, draws, deadline);
                     });
}

auto find_falls(const leader::Subproblem& subproblem, const py::object& settings,
                const FallsState& before, Play stated, Play worst, int last_step,
                std::array<std::vector<Money>, 2> outer_spreads, std::int64_t work, double seconds,
                const py::function& stop) {
    const leader::Params params = params_of(settings);
    const leader::FallsSlice slice{std::move(stated), std::move(worst), last_step,
                                   std::move(outer_spreads), work};
    return run_slice(before, seconds, stop, [&](FallsState& state, Deadline& deadline) {
        return leader::find_falls(subproblem, params, state, slice, deadline);
    });
}

auto respond_near_corner(const leader::Subproblem& subproblem, const py::object&, const Play& guess,
                         const Sites& openings, const Sites& closings, std::int64_t, double seconds,
                         const py::function& stop) {
    const Market& market = subproblem.market;
    check_moves(market, guess);
    for (const Sites* sites : {&openings, &closings}) {
        if (std::ranges::any_of(*sites, [&](int at) { return at < 0 || at >= market.sites(); }))
            throw std::invalid_argument("sites: one is unknown");
    }
    return run_slice(nullptr, seconds, stop, [&](auto&, Deadline& deadline) {
        follower::WorstCase solver(market, 0, deadline);
        leader::Report report;
        report.offer(solver.near_corner(guess, openings, closings));
        report.work = solver.work(), report.evaluations = 1;
        return report;
    });
}

template <typename State>
auto seeded_state_class(py::module_& module, const char* name) {
    return state_class<State>(module, name).def(py::init([](std::uint64_t seed) {
        State state;
        state.seed = seed;
        return state;
    }));
}

}  // namespace

void register_robust(py::module_& module) {
    seeded_state_class<RobustState>(module, "RobustState")
        .def("proved", method(&RobustState::proved));
    seeded_state_class<FallsState>(module, "FallsState")
        .def("finished", [](const FallsState& state) { return state.finished; })
        .def("falls", [](const FallsState& state) {
            py::list falls;
            for (const leader::Fall& fall : state.falls)
                falls.append(py::make_tuple(fall.step, std::optional(fall.play), fall.proved));
            return falls;
        });
    module.attr("FALL_STEPS") = leader::kFallSteps;
    module.def("with_ranges",
               [](const Market& market, Money factor, const std::vector<Money>& opening_error,
                  const std::vector<Money>& closing_error) {
                   return leader::with_ranges(market, factor, opening_error, closing_error);
               });
    module.def("robust_search", &robust_search);
    module.def("make_draws", &make_draws);
    module.def("find_falls", &find_falls);
    module.def("respond_near_corner", &respond_near_corner);
}

}  // namespace unfairloc::bindings

#include "bindings/bindings.hpp"
#include "leader/search/search.hpp"
#include "leader/search/valuation.hpp"

namespace unfairloc::bindings {
namespace {

using leader::SearchState;

auto search(const leader::Subproblem& subproblem, const py::object& settings,
            const SearchState& before, std::vector<Play> plays,
            const std::vector<std::pair<Sites, Sites>>& starts, std::int64_t moves,
            std::int64_t work, double seconds, const py::function& stop) {
    const leader::Params params = params_of(settings);
    leader::SearchSlice slice{
        std::move(plays), {}, moves, std::clamp<std::int64_t>(work, 1, kUnavailable)};
    for (const auto& [open, protected_sites] : starts)
        slice.starts.push_back({open, protected_sites});
    return run_slice(before, seconds, stop, [&](SearchState& state, Deadline& deadline) {
        return leader::search(subproblem, params, state, slice, deadline);
    });
}

auto value_plans(const leader::Subproblem& subproblem, const py::object& /*settings*/,
                 const std::vector<Play>& guesses, std::int64_t work, double seconds,
                 const py::function& stop) {
    for (const Play& guess : guesses) check_moves(subproblem.market, guess);
    return run_slice(guesses, seconds, stop, [&](std::vector<Play>& plays, Deadline& deadline) {
        return leader::value_plans(subproblem.market, plays,
                                   std::clamp<std::int64_t>(work, 1, kUnavailable), deadline);
    });
}

}  // namespace

void register_search(py::module_& module) {
    state_class<SearchState>(module, "SearchState")
        .def("fork",
             [](SearchState state, std::uint64_t seed) {
                 state.seed = seed;
                 return state;
             })
        .def_static("fresh", [] { return SearchState(); })
        .def_static("restart",
                    [](double subsidy, double moves) {
                        SearchState state;
                        state.from_full_plan = true;
                        state.lns.subsidy = subsidy, state.lns.fading = subsidy / moves;
                        return state;
                    })
        .def_property_readonly("best", [](const SearchState& state) { return state.best; })
        .def_readonly("moves", &SearchState::moves)
        .def_property_readonly("certificate_work",
                               [](const SearchState& state) { return state.lns.certificate_work; })
        .def("cuts",
             [](const SearchState& state, std::size_t count) { return state.cuts.best(count); });
    module.def("search", &search);
    module.def("value_plans", &value_plans);
}

}  // namespace unfairloc::bindings

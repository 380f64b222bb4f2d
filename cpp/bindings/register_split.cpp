// The slices of markets with split demand, and the slice against a rival that stands still.

#include <algorithm>
#include <stdexcept>

#include "bindings/bindings.hpp"
#include "leader/passive.hpp"
#include "leader/split/split_search.hpp"
#include "leader/split/split_tree.hpp"

namespace unfairloc::bindings {
namespace {

const Market& split_market(const leader::Subproblem& subproblem) {
    if (!subproblem.market.split()) throw std::invalid_argument("the market's demand is not split");
    return subproblem.market;
}

std::int64_t countable(std::int64_t work) {
    return std::clamp<std::int64_t>(work, 1, kUnavailable);
}

auto search_split(const leader::Subproblem& subproblem, const py::object&, std::optional<Play> best,
                  std::optional<Play> estimate,
                  const std::vector<std::pair<Sites, Sites>>& proposals, std::uint64_t seed,
                  std::int64_t moves, std::int64_t patience, std::int64_t work, double seconds,
                  const py::function& stop) {
    const Market& market = split_market(subproblem);
    leader::SplitSlice slice{std::move(best), std::move(estimate), {}, seed, moves,
                             countable(work), countable(patience)};
    for (const auto& [open, protected_sites] : proposals)
        slice.proposals.push_back({open, protected_sites});
    return run_slice(nullptr, seconds, stop, [&](auto&, Deadline& deadline) {
        return leader::search_split(market, slice, deadline);
    });
}

auto explore_split(const leader::Subproblem& subproblem, const py::object&,
                   const leader::TreeState& before, std::optional<Play> incumbent,
                   std::uint64_t seed, std::int64_t work, double seconds,
                   const py::function& stop) {
    const Market& market = split_market(subproblem);
    const leader::TreeSlice slice{std::move(incumbent), countable(work), seed};
    return run_slice(before, seconds, stop, [&](leader::TreeState& state, Deadline& deadline) {
        return leader::explore_split(market, state, slice, deadline);
    });
}

auto solve_passive(const leader::Subproblem& subproblem, const py::object&, Sites guess,
                   std::int64_t work, double seconds, const py::function& stop) {
    const Market& market = subproblem.market;
    const Plan start = checked_plan(market, std::move(guess), {});
    using Found = std::tuple<Money, std::optional<Sites>, bool>;
    return run_slice(Found(), seconds, stop, [&](Found& found, Deadline& deadline) {
        const auto [report, bound, plan, finished] =
            leader::passive_optimum(market, start, countable(work), deadline);
        found = {bound, plan, finished};
        return report;
    });
}

}  // namespace

void register_split(py::module_& module) {
    module.def("search_split", &search_split);
    module.def("explore_split", &explore_split);
    module.def("solve_passive", &solve_passive);
    module.def("rival_is_passive", &leader::rival_is_passive);
}

}  // namespace unfairloc::bindings

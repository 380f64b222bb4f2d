#include "leader/robust/robust_tree.hpp"

#include <algorithm>
#include <cmath>

namespace unfairloc::leader {

RobustTree::RobustTree(const Subproblem& subproblem, const Params& params, TreeState& state,
                       const TreeSlice& slice, Deadline& deadline)
    : PlanTree(subproblem, params, state, slice, deadline),
      worst_case_(market_, slice.seed, deadline) {}

bool RobustTree::evaluate(const Plan& plan, int attempts) {
    const Play lowest = answer({plan, {}, {}}, {});
    const std::int64_t before = worst_case_.work();
    const double allowed = std::ldexp(double(slice_.work) + 1e5, std::clamp(attempts, 0, 60));
    const bool decided =
        lowest.exact && extend(lowest, 0, before + std::int64_t(std::min(allowed, 0x1p61)));
    report_.work += worst_case_.work() - before;
    return decided;
}

// By survival at the lowest costs, a plan whose further sites are all closed there earns just their
// cost less, and leaves the Follower just their closing costs less. The same then holds for any
// part of those sites, so they can be added one at a time.
bool RobustTree::extend(const Play& lowest, int first, std::int64_t limit) {
    if (lowest.leader_profit < needed()) return true;
    if (!prove(lowest, limit)) return false;
    for (int site = first; site < market_.sites(); ++site) {
        if (!available(market_.closing_cost[site]) ||
            std::ranges::binary_search(lowest.plan.open, site) ||
            lowest.leader_profit - market_.leader_cost[site] < needed())
            continue;
        Play guess = lowest;
        set_member(guess.plan.open, site, true), set_member(guess.closed, site, true);
        if (!within_limits(market_, guess.plan)) continue;
        const Play further = worst_case_.at_lowest(guess, HUGE_VAL);
        if (!further.exact) return false;
        if (further.follower_profit + market_.closing_cost[site] == lowest.follower_profit &&
            !extend(further, site + 1, limit))
            return false;
    }
    return true;
}

bool RobustTree::prove(const Play& lowest, std::int64_t limit) {
    Play worst = lowest;
    std::vector open = {worst_case_.root(worst)};
    worst_case_.search(worst, open, needed() - 1, follower::WorkLimit::kEndless,
                       limit - worst_case_.work());
    if (worst.leader_profit < needed()) return true;
    open.empty() ? report_.offer(worst) : report_.suggest(worst);
    return open.empty();
}

}  // namespace unfairloc::leader

#include "estimating/bound.hpp"

#include <algorithm>
#include <numeric>

#include "estimating/subsets.hpp"
#include "estimating/tree.hpp"

namespace unfairloc::estimating {
namespace {

constexpr double kSubsetsShare = 0.6;  // of the time
constexpr double kSearchShare = 0.7;   // of the time and work left; the rest lowers the bound

Money common_step(const Problem& problem) {
    Money step = problem.earned;
    for (const Site& site : problem.sites) step = std::gcd(step, site.cost);
    for (std::size_t at = 0; at < problem.offers.size() && step != 1; ++at)
        step = std::gcd(step, problem.offers[at].profit);
    return std::max<Money>(1, std::abs(step));
}

// The required sites, and a bound that gives them every customer's best profit.
Estimate without_search(const Market& market) {
    Estimate estimate;
    for (int site = 0; site < market.sites(); ++site) {
        if (!market.required[site]) continue;
        estimate.plan.push_back(site);
        estimate.bound -= market.leader_cost[site];
    }
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Money* profits = market.leader_profits(customer);
        if (const int reach = market.leader_reach(customer))
            estimate.bound += *std::max_element(profits, profits + reach);
    }
    return estimate;
}

Findings solve(Problem problem, Money bound, double work, Deadline& deadline) {
    const Money step = common_step(problem);
    bound -= (bound - problem.earned) % step;  // the tree counts in whole steps
    Findings findings{{problem.opened, problem.earned}, bound};
    Deadline for_all(deadline, deadline.remaining() - problem.step_seconds());
    if (for_all.expired()) return findings;
    Deadline for_search(for_all, kSearchShare * for_all.remaining());
    Effort searching(for_search, kSearchShare * work), refuting(for_all, (1 - kSearchShare) * work);

    findings.offer(round_and_improve(problem, std::vector<double>(problem.size()), 0, searching));
    Tree tree(searching, step);
    if (!for_all.expired()) tree.tighten(problem, findings, true);
    if (!findings.settled() && !searching.spent()) tree.search(problem, findings);
    if (!refuting.spent()) Tree(refuting, step).refute(problem, findings);
    return findings;
}

}  // namespace

Estimate estimate(const Market& market, double work, int threads, Deadline& deadline) {
    require_whole(market);
    Estimate result = without_search(market);
    std::vector<std::uint8_t> member(static_cast<std::size_t>(market.customers()) * market.sites());
    Deadline for_subsets(deadline, kSubsetsShare * deadline.remaining());
    const bool complete = estimating_subsets(market, member.data(), threads, for_subsets);
    std::optional<Problem> problem = make_problem(market, member.data(), deadline);
    if (!problem) return result;

    Findings findings = solve(std::move(*problem), result.bound, work, deadline);
    result.plan = std::move(findings.best.opened);
    std::ranges::sort(result.plan);
    result.bound = std::max(findings.bound, findings.best.value);
    result.exact = complete && findings.settled();
    return result;
}

}  // namespace unfairloc::estimating

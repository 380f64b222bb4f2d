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
PlanBound without_search(const Terms& terms, Money most_revenue) {
    PlanBound result{most_revenue, {}, false, {}};
    for (int site = 0; site < std::ssize(terms.required); ++site) {
        if (!terms.required[site]) continue;
        result.plan.push_back(site);
        result.bound -= terms.leader_cost[site];
    }
    result.shares = shares_of(result.plan, int(terms.required.size()));
    return result;
}

Problem fixed_by(const Problem& problem, const Terms& terms) {
    std::vector<Choice> choices;
    for (const Site& site : problem.sites) {
        choices.push_back(terms.required[site.name]                 ? Choice::kOpen
                          : available(terms.leader_cost[site.name]) ? Choice::kFree
                                                                    : Choice::kShut);
    }
    return decide(problem, std::move(choices)).value();
}

// The tree counts in whole steps.
Money in_steps(Money amount, Money step) { return amount - (amount % step + step) % step; }

// Lowers the bound of `result`, and replaces its plan and shares.
void solve(Problem problem, Money cutoff, double work, Deadline& deadline, PlanBound& result) {
    const Money step = common_step(problem);
    Findings findings{{problem.opened, problem.earned}, in_steps(result.bound, step)};
    const Money floor = in_steps(std::clamp(cutoff, kNoCutoff, findings.bound), step);
    Deadline for_all(deadline, deadline.remaining() - problem.step_seconds());
    Deadline for_search(for_all, kSearchShare * for_all.remaining());
    Effort searching(for_search, kSearchShare * work), refuting(for_all, (1 - kSearchShare) * work);
    if (!for_all.expired()) {
        const std::vector<double> nothing(problem.size());
        findings.offer(round_and_improve(problem, nothing, 0, searching));
    }
    // The tree looks only for solutions above its best, so the cutoff poses as the best's value.
    const bool posing = floor > findings.best.value;
    if (posing) findings.best.value = floor;

    result.shares = shares_of(problem.opened, int(result.shares.size()));
    Tree tree(searching, step);
    if (!for_all.expired()) tree.tighten(problem, findings, true);
    for (const auto& [site, share] : tree.root_shares()) result.shares[site] = share;
    if (!findings.settled() && !searching.spent()) tree.search(problem, findings);
    if (!refuting.spent()) Tree(refuting, step).refute(problem, findings);

    result.bound = std::max(findings.bound, findings.best.value);
    result.exact = findings.settled() && !(posing && findings.best.value == floor);
    result.plan = std::move(findings.best.opened);
    std::ranges::sort(result.plan);
}

}  // namespace

Estimator::Estimator(const Market& market, int threads, Deadline& deadline)
    : terms_(market), most_revenue_(market.most_leader_revenue()) {
    require_whole(market);
    std::vector<std::uint8_t> member(static_cast<std::size_t>(market.customers()) * market.sites());
    Deadline for_subsets(deadline, kSubsetsShare * deadline.remaining());
    complete_ = estimating_subsets(market, member.data(), threads, for_subsets);
    problem_ = make_problem(market, member.data(), deadline);
    complete_ = complete_ && problem_;
}

PlanBound Estimator::bound(const PartialPlan& partial, Money cutoff, double work,
                           Deadline& deadline) const {
    const Terms terms = restricted(terms_, partial);
    PlanBound result = without_search(terms, most_revenue_);
    if (!problem_ || deadline.expired()) return result;
    solve(fixed_by(*problem_, terms), cutoff, work, deadline, result);
    result.exact = result.exact && complete_;
    return result;
}

}  // namespace unfairloc::estimating

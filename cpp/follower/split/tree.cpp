#include "follower/split/tree.hpp"

#include <algorithm>
#include <utility>

#include "follower/split/dominance.hpp"
#include "follower/split/elimination.hpp"
#include "follower/split/tangents.hpp"

namespace unfairloc::follower {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kRootSteps = 60, kNodeSteps = 12;  // of the tangent bound
constexpr int kDominanceWork = 10;               // for a pair
constexpr std::size_t kWindowSites = 8;          // of the local search
constexpr double kSmallWork = 100;               // for a pair: less than a few nodes would take
constexpr double kFirstPassWork = 2000;
constexpr std::size_t kMostHeld = 50'000'000;  // pairs, in the nodes that wait for a child
constexpr int kDeepest = 500;

// A branch on a site that bears this part of the elimination's work repeats little of it.
constexpr double kFreeBranch = 0.9;

class SplitTree {
  public:
    // Without `branching` it only improves the response where it would branch.
    SplitTree(const SplitProblem& problem, const std::vector<Owner>& guess, SplitEffort& effort,
              bool branching)
        : effort_(effort), tolerance_(problem.tolerance), branching_(branching) {
        best_.owners = problem.nearest(guess);
        best_.payoffs = problem.value(best_.owners);
        visit(problem, 0);
        best_.exact = unexplored_ == -kInfinity;
        best_.bound = std::max(unexplored_, best_.payoffs.follower);
    }

    SplitResponse take() { return std::move(best_); }

  private:
    void offer(const SplitProblem& problem, std::vector<Owner> owners) {
        const Payoffs payoffs = problem.value(owners);
        effort_.work += std::ssize(problem.pairs);
        if (preferred(payoffs, best_.payoffs, tolerance_)) best_ = {std::move(owners), payoffs};
    }

    // Whether no response within the bound is better for the Follower, or ties and does more harm.
    bool hopeless(const SplitProblem& problem, double bound) const {
        const double gain = bound - best_.payoffs.follower;
        return gain < -tolerance_ || (gain <= tolerance_ && problem.least_leader_revenue() >=
                                                                best_.payoffs.leader - tolerance_);
    }

    void visit(SplitProblem problem, int depth);
    void drop_dominated(SplitProblem& problem);
    double solve_small_components(SplitProblem& problem);
    bool eliminate(const SplitProblem& problem, Elimination& elimination);
    bool drop_by_bound(SplitProblem& problem, const TangentBound& bound) const;
    void improve(SplitProblem& problem);
    void exchange(SplitProblem& problem);
    void branch(SplitProblem& problem, const TangentBound& bound,
                const std::vector<double>& burdens, int depth);

    SplitEffort& effort_;
    const double tolerance_;
    const bool branching_;
    SplitResponse best_;
    double unexplored_ = -kInfinity;  // the bound of what was left for want of effort
};

// A pass that decides few sites seldom lets the next one decide any.
void SplitTree::drop_dominated(SplitProblem& problem) {
    for (bool again = true; again && !problem.sites.empty() && !effort_.spent();) {
        effort_.work += kDominanceWork * std::ssize(problem.pairs);
        const std::size_t dropped = rule_out_dominated(problem);
        again = 10 * dropped > problem.sites.size();
        if (dropped) problem = problem.reduced();
    }
}

// Leaves the largest as the problem. Returns by how much the others may fall short of their optima,
// which is -infinity if all are exact.
double SplitTree::solve_small_components(SplitProblem& problem) {
    std::vector<SplitProblem> parts;
    if (!problem.limited()) parts = problem.components();
    double shortfall = -kInfinity;
    if (parts.empty()) return shortfall;
    SplitProblem& largest = parts.back();
    largest.fixed = problem.fixed;
    for (const SplitProblem& part : std::span(parts).first(parts.size() - 1)) {
        const SplitResponse found = SplitTree(part, best_.owners, effort_, branching_).take();
        for (const SplitProblem::Site& site : part.sites)
            largest.decided[site.number] = found.owners[site.number];
        largest.fixed += found.payoffs;
        if (!found.exact)
            shortfall = std::max(0.0, shortfall) + found.bound - found.payoffs.follower;
    }
    problem = std::move(largest);
    offer(problem, problem.nearest(best_.owners));
    return shortfall;
}

// Returns whether that has solved the problem.
bool SplitTree::eliminate(const SplitProblem& problem, Elimination& elimination) {
    effort_.work += kDominanceWork * std::ssize(problem.pairs);
    const double work = elimination.work();
    if (!elimination.fits() || work > double(effort_.most_work - effort_.work)) return false;
    if (branching_ && work > kSmallWork * double(problem.pairs.size()) &&
        std::ranges::max(elimination.burdens()) >= kFreeBranch)
        return false;
    if (!branching_ && work > kFirstPassWork * double(problem.pairs.size())) return false;
    effort_.work += std::int64_t(work);
    auto owners = elimination.solve(effort_.deadline);
    if (owners) offer(problem, std::move(*owners));
    return bool(owners);
}

// Returns whether any owner was ruled out. The one that the bound is for always stays.
bool SplitTree::drop_by_bound(SplitProblem& problem, const TangentBound& bound) const {
    bool any = false;
    for (int site = 0; site < std::ssize(problem.sites); ++site) {
        OwnerSet kept = 0;
        for (const Owner owner : owners_of(problem.sites[site])) {
            if (bound.value_if(site, owner) >= best_.payoffs.follower - 2 * tolerance_)
                kept |= only(owner);
        }
        any |= std::exchange(problem.sites[site].owners, kept) != kept;
    }
    return any;
}

// Solves the window around each site in turn, and again where something has changed.
void SplitTree::improve(SplitProblem& problem) {
    if (problem.sites.size() <= kWindowSites) return;
    std::vector<Owner> owners = problem.nearest(best_.owners);
    std::vector<std::uint8_t> due(problem.sites.size(), true);
    double profit = problem.value(owners).follower;
    for (auto next = due.begin(); next != due.end() && !effort_.spent();
         next = std::ranges::find(due, 1)) {
        const std::vector<int> window =
            problem.neighbourhood({int(next - due.begin())}, kWindowSites);
        SplitResponse found = solve_window(problem, window, owners, effort_);
        const bool better = found.payoffs.follower > profit + tolerance_;
        for (std::size_t at = 1; at < window.size() / 2; ++at) due[window[at]] = better;
        *next = false;
        if (better) owners = std::move(found.owners), profit = found.payoffs.follower;
    }
    offer(problem, std::move(owners));
}

// Under a limit, frees each store in turn to move to any site, until none gains by it.
void SplitTree::exchange(SplitProblem& problem) {
    if (!problem.limited()) return;
    std::vector<Owner> owners = problem.nearest(best_.owners);
    double profit = problem.value(owners).follower;
    const int count = int(problem.sites.size());
    const auto owner = [&](int site) { return owners[problem.sites[site].number]; };
    for (int store = 0, idle = 0; idle < count && !effort_.spent(); ++store %= count, ++idle) {
        if (owner(store) != Owner::kFollower) continue;
        std::vector<int> window{store};
        for (int site = 0; site < count; ++site) {
            if (owner(site) == Owner::kNobody) window.push_back(site);
        }
        SplitResponse found = solve_window(problem, window, owners, effort_);
        if (found.payoffs.follower <= profit + tolerance_) continue;
        owners = std::move(found.owners), profit = found.payoffs.follower, idle = 0;
    }
    offer(problem, std::move(owners));
}

void SplitTree::branch(SplitProblem& problem, const TangentBound& bound,
                       const std::vector<double>& burdens, int depth) {
    const double heavy = kFreeBranch * std::ranges::max(burdens);
    int site = -1;
    for (int other = 0; other < std::ssize(burdens); ++other) {
        if (burdens[other] >= heavy && (site < 0 || bound.doubt(other) > bound.doubt(site)))
            site = other;
    }
    SplitProblem::Site& own = problem.sites[site];
    std::vector<std::pair<Owner, double>> children;
    for (const Owner owner : owners_of(own))
        children.emplace(children.begin(), owner, bound.value_if(site, owner));
    std::ranges::stable_partition(
        children, [&](auto& child) { return child.first == best_.owners[own.number]; });
    for (const auto& [owner, most] : children) {
        if (most < best_.payoffs.follower - tolerance_) continue;
        own.owners = only(owner);
        if (effort_.spent() || depth > kDeepest || depth * problem.pairs.size() > kMostHeld) {
            unexplored_ = std::max(unexplored_, most);
        } else {
            visit(problem.reduced(), depth + 1);
        }
    }
}

void SplitTree::visit(SplitProblem problem, int depth) {
    for (int round = 0; problem.room >= 0; ++round) {
        effort_.work += 2 * std::ssize(problem.pairs) + std::ssize(problem.decided) / 16 + 500;
        const bool closing =
            std::ranges::any_of(problem.sites, [](auto& site) { return site.may(Owner::kLeader); });
        if (closing || !problem.limited()) drop_dominated(problem);
        if (const double shortfall = solve_small_components(problem); shortfall >= 0) {
            SplitResponse found = SplitTree(problem, best_.owners, effort_, branching_).take();
            unexplored_ = std::max(unexplored_, found.bound + shortfall);
            return offer(problem, std::move(found.owners));
        }
        if (problem.sites.empty()) return offer(problem, problem.decided);

        // Under a limit the bound is strong, and the tables are deep.
        std::optional<Elimination> elimination;
        const auto eliminated = [&] {
            return !elimination && !effort_.spent() &&
                   eliminate(problem, elimination.emplace(problem));
        };
        if (!problem.limited() && eliminated()) return;
        const int steps = effort_.spent() ? 2 : depth == 0 && round == 0 ? kRootSteps : kNodeSteps;
        const TangentBound bound(problem, best_.payoffs.follower - tolerance_, steps);
        effort_.work += bound.work();
        if (!hopeless(problem, bound.value())) offer(problem, bound.response());
        if (hopeless(problem, bound.value())) return;
        if (!effort_.spent() && drop_by_bound(problem, bound)) {
            problem = problem.reduced();
            continue;
        }
        if (eliminated()) return;
        if (branching_ && elimination) return branch(problem, bound, elimination->burdens(), depth);
        unexplored_ = std::max(unexplored_, bound.value());
        improve(problem);
        return exchange(problem);
    }
}

Play play_of(const Market& market, const Plan& plan, const SplitResponse& response) {
    Play play = follower::play_of(market, plan, response.owners);
    play.exact = response.exact;
    play.follower_bound = play.follower_profit;
    if (!play.exact) {
        const double most = std::min(response.bound, double(market.most_follower_revenue()));
        play.follower_bound =
            std::max(play.follower_profit, Money(most) + market.orders().tolerance);
    }
    return play;
}

}  // namespace

// The first pass solves what is easy and improves the rest. So if a hard component uses up the
// effort in the second, the others still have good responses.
SplitResponse solve_split(const SplitProblem& problem, const std::vector<Owner>& guess,
                          SplitEffort& effort) {
    SplitResponse first = SplitTree(problem, guess, effort, false).take();
    if (first.exact || effort.spent()) return first;
    SplitResponse second = SplitTree(problem, first.owners, effort, true).take();
    second.bound = std::min(first.bound, second.bound);
    return second;
}

SplitResponse solve_window(SplitProblem& problem, const std::vector<int>& window,
                           const std::vector<Owner>& guess, SplitEffort& effort) {
    const std::vector<SplitProblem::Site> before = problem.sites;
    for (SplitProblem::Site& site : problem.sites) site.owners = only(guess[site.number]);
    for (const int site : window) problem.sites[site].owners = before[site].owners;
    const SplitProblem small = problem.reduced();
    problem.sites = before;
    effort.work += 3 * std::ssize(problem.pairs);
    return SplitTree(small, guess, effort, true).take();
}

Play respond_split(const Market& market, const Play& guess, SplitEffort& effort, int closed) {
    SplitProblem problem(market);
    problem.set_plan(market, guess.plan);
    if (closed >= 0) problem.sites[closed].owners &= OwnerSet(~only(Owner::kLeader));
    return play_of(market, guess.plan,
                   solve_split(problem.reduced(), site_owners(market, guess), effort));
}

// Lawler's partition: the other responses of a problem fall into one set for each site, which is
// the first at which they differ from the one just listed.
std::vector<Play> best_split_responses(const Market& market, const Plan& plan, std::size_t limit,
                                       Deadline& deadline) {
    SplitProblem problem(market);
    problem.set_plan(market, plan);
    problem = problem.reduced();
    SplitEffort effort{deadline};
    std::vector<std::pair<SplitResponse, std::vector<SplitProblem::Site>>> open;
    open.emplace_back(solve_split(problem, site_owners(market, {plan, {}, {}}), effort),
                      problem.sites);
    const double least = open[0].first.payoffs.follower - problem.tolerance;
    std::vector<Play> plays;
    while (!open.empty()) {
        const auto worst =
            std::ranges::min_element(open, {}, [](auto& set) { return set.first.payoffs.leader; });
        const SplitResponse listed = std::move(worst->first);
        problem.sites = std::move(worst->second);
        open.erase(worst);
        plays.push_back(play_of(market, plan, listed));
        if (plays.size() == limit || effort.spent()) break;
        for (SplitProblem::Site& site : problem.sites) {
            if (site.decided()) continue;
            site.owners &= OwnerSet(~only(listed.owners[site.number]));
            if (const SplitProblem rest = problem.reduced(); rest.room >= 0) {
                SplitResponse found = solve_split(rest, listed.owners, effort);
                if (found.payoffs.follower >= least)
                    open.emplace_back(std::move(found), problem.sites);
            }
            site.owners = only(listed.owners[site.number]);
        }
    }
    return plays;
}

}  // namespace unfairloc::follower

#include "leader/split/window_game.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>

#include "follower/split/tables.hpp"

namespace unfairloc::leader {
namespace {

using follower::only;
using follower::Payoffs;
using follower::SplitProblem;

constexpr std::size_t kNeighbours = 16, kMostPlans = 12;
constexpr double kMovingEntries = 300,
                 kMostEntries = 12'000;  // of the table: the Leader's sites; all

enum class Choice { kAsItIs, kOut, kOpen, kProtected };

// What a choice of the Leader's at a site leaves to the Follower, and what it costs the Leader.
struct Option {
    Choice choice;
    SplitProblem::Site site;
    double cost = 0;
};

// What the Follower loses by giving up a store for one elsewhere: 0 while it has room.
double price_of_room(const Market& market, const SplitProblem& problem, const Play& play) {
    if (!market.follower_limited() || new_openings(market, play.opened) < market.follower_limit)
        return 0;
    std::vector<Owner> owners = site_owners(market, play);
    double price = double(market.total());
    for (const int site : play.opened) {
        if (market.rival[site]) continue;
        owners[site] = Owner::kNobody;
        price = std::min(price, double(play.follower_profit) - problem.value(owners).follower);
        owners[site] = Owner::kFollower;
    }
    return price;
}

std::vector<Option> options_at(const Market& market, int site) {
    SplitProblem::Site held = SplitProblem::site_of(market, site, true);
    const double cost = double(market.leader_cost[site]);
    std::vector<Option> options{{Choice::kOpen, held, cost}};
    if (!market.required[site])
        options.push_back({Choice::kOut, SplitProblem::site_of(market, site, false)});
    if (available(market.protection_cost[site]) && !held.decided()) {
        held.owners = only(Owner::kLeader);
        options.push_back({Choice::kProtected, held, cost + double(market.protection_cost[site])});
    }
    return options;
}

// Replaces the table's fastest dimension, a site's owners, by its options, as the slowest.
void answer(std::vector<Payoffs>& table, const std::vector<Owner>& owners,
            const std::vector<Option>& options, double price, double tolerance) {
    const std::size_t rest = table.size() / owners.size();
    std::vector<Payoffs> next(rest * options.size(), {-std::numeric_limits<double>::infinity(), 0});
    for (std::size_t option = 0; option < options.size(); ++option) {
        const auto& [choice, site, cost] = options[option];
        for (std::size_t digit = 0; digit < owners.size(); ++digit) {
            if (!site.may(owners[digit])) continue;
            const Payoffs paid{
                -site.cost[int(owners[digit])] - price * (owners[digit] == Owner::kFollower),
                -cost};
            for (std::size_t at = 0; at < rest; ++at) {
                const Payoffs payoffs = table[at * owners.size() + digit] + paid;
                Payoffs& best = next[option * rest + at];
                if (follower::preferred(payoffs, best, tolerance)) best = payoffs;
            }
        }
    }
    table = std::move(next);
}

}  // namespace

bool leader_may_move(const Market& market, int site) {
    return available(market.leader_cost[site]) && options_at(market, site).size() > 1;
}

WindowPlans best_in_window(const Market& market, SplitProblem& problem, const Play& play,
                           const std::vector<int>& centre) {
    problem.set_plan(market, play.plan);
    const double price = price_of_room(market, problem, play);
    const std::vector<SplitProblem::Site> rules = problem.sites;
    for (SplitProblem::Site& site : problem.sites) {
        if (available(market.leader_cost[site.number]) && !market.required[site.number])
            site.owners |= follower::OwnerSet(only(Owner::kNobody) | only(Owner::kLeader));
    }
    const std::vector<int> window = problem.neighbourhood(centre, kNeighbours);
    const std::vector<Owner> owners = site_owners(market, play);
    for (SplitProblem::Site& site : problem.sites) site.owners = only(owners[site.number]);
    std::vector<std::vector<Option>> options(market.sites());
    double entries = 1;
    for (const int site : window) {
        if (entries > kMostEntries) break;
        const bool moving = entries <= kMovingEntries && leader_may_move(market, site);
        options[site] =
            moving ? options_at(market, site) : std::vector{Option{Choice::kAsItIs, rules[site]}};
        for (const Option& option : options[site]) problem.sites[site].owners |= option.site.owners;
        entries *= std::popcount(problem.sites[site].owners);
    }
    problem.room = 2 * kMaxSites;
    const SplitProblem small = problem.reduced();
    WindowPlans found;
    found.work = 4 * market.pairs() + 8 * std::int64_t(entries);
    for (std::size_t at = 0; at < small.customers.size(); ++at) {
        std::int64_t size = 1;
        for (const auto& pair : small.pairs_of(at))
            size *= std::popcount(small.sites[pair.site].owners);
        found.work += size / 2 + 20;
    }
    std::vector<Payoffs> values = follower::joint_table(small).payoffs;
    for (const SplitProblem::Site& site : small.sites)
        answer(values, follower::owners_of(site), options[site.number], price, small.tolerance);

    std::vector<std::size_t> ranking(values.size());
    std::iota(ranking.begin(), ranking.end(), 0);
    std::ranges::stable_sort(ranking, std::greater(),
                             [&](std::size_t at) { return values[at].leader; });
    bool passed = false;  // the play's own plan
    for (std::size_t entry : ranking) {
        Plan plan = play.plan;
        for (const SplitProblem::Site& site : small.sites) {
            const std::vector<Option>& own = options[site.number];
            const Choice choice = own[entry % own.size()].choice;
            entry /= own.size();
            if (choice == Choice::kAsItIs) continue;
            set_member(plan.open, site.number, choice != Choice::kOut);
            set_member(plan.protected_sites, site.number, choice == Choice::kProtected);
        }
        passed |= plan == play.plan;
        if (plan == play.plan || !within_limits(market, plan)) continue;
        found.plans.push_back(std::move(plan));
        found.better += !passed;
        if (found.plans.size() == kMostPlans) break;
    }
    return found;
}

}  // namespace unfairloc::leader

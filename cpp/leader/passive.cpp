#include "leader/passive.hpp"

#include <algorithm>

#include "follower/responder.hpp"

namespace unfairloc::leader {
namespace {

// How many sites the Leader can add to the required ones, and how many there are to choose from.
std::pair<int, int> room_and_candidates(const Market& market) {
    std::vector<Money> costs;
    for (int site = 0; site < market.sites(); ++site) {
        if (available(market.leader_cost[site]) && !market.required[site] && !market.existing[site])
            costs.push_back(market.leader_cost[site]);
    }
    std::ranges::sort(costs);
    Usage used = usage(market, least_plan(market));
    int room = 0;
    while (room < std::ssize(costs) && ++used.sites <= market.leader_limit &&
           (used.spent += costs[room]) <= market.leader_budget)
        ++room;
    return {room, int(costs.size())};
}

}  // namespace

Market with_roles_changed(const Market& market) {
    const auto [room, candidates] = room_and_candidates(market);
    const std::vector<Money> never(market.sites(), kUnavailable);
    const std::vector<std::uint8_t> none(market.sites());
    Terms terms{never, market.leader_cost, never, never, none, none, none};
    if (room < candidates) terms.follower_limit = room;
    for (int site = 0; site < market.sites(); ++site) {
        const Money cost = market.leader_cost[site];
        if (market.rival[site]) terms.leader_cost[site] = 0;
        terms.rival[site] = market.required[site] || (market.existing[site] && available(cost) &&
                                                      (cost == 0 || room < candidates));
        if (terms.rival[site]) terms.follower_cost[site] = 0;
    }
    Orders orders = market.orders();
    orders.follower_profits = orders.leader_profits;
    std::ranges::fill(orders.leader_profits, 0);
    return {std::move(orders), std::move(terms)};
}

Plan rival_stores(const Market& market) {
    Plan stores;
    for (int site = 0; site < market.sites(); ++site) {
        if (market.rival[site]) stores.open.push_back(site);
    }
    return stores;
}

bool rival_is_passive(const Market& market) {
    for (int site = 0; site < market.sites(); ++site) {
        const bool closable =
            available(market.leader_cost[site]) && available(market.closing_cost[site]);
        if (closable || (market.follower_may_open(site) && !market.rival[site])) return false;
    }
    return true;
}

PassiveOptimum passive_optimum(const Market& market, const Plan& guess, std::int64_t work,
                               Deadline& deadline) {
    const Market changed = with_roles_changed(market);
    follower::Responder responder(changed);
    const Play play =
        responder.respond_from({rival_stores(market), {}, guess.open}, {work / 2}, deadline);
    PassiveOptimum found{
        {}, play.follower_bound - outlay(market, least_plan(market)), {}, play.exact};
    found.report.work = 2 * responder.work();
    Play answered{{play.opened, {}}, {}, rival_stores(market).open};
    if (!within_limits(market, answered.plan)) return found;
    found.plan = play.opened;
    settle(market, answered);
    answered.follower_bound = answered.follower_profit;
    answered.exact = rival_is_passive(market);
    found.report.offer(answered);
    return found;
}

}  // namespace unfairloc::leader

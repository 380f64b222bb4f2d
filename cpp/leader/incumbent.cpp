#include "leader/incumbent.hpp"

#include <algorithm>

namespace unfairloc::leader {

Play without_losses(const Market& market, Play play) {
    std::erase_if(play.closed, [&](int site) {
        if (market.required[site]) return false;
        std::erase(play.plan.open, site);
        play.leader_profit += market.leader_cost[site];
        play.follower_profit += market.closing_cost[site];
        play.follower_bound += market.closing_cost[site];
        return true;
    });
    return play;
}

Plan least_plan(const Market& market) {
    Plan plan;
    for (int site = 0; site < market.sites(); ++site) {
        if (market.required[site]) plan.open.push_back(site);
    }
    return plan;
}

Plan baseline_plan(const Market& market) {
    Plan plan;
    for (int site = 0; site < market.sites(); ++site) {
        if (market.required[site] || (market.existing[site] && available(market.leader_cost[site])))
            plan.open.push_back(site);
    }
    return plan;
}

}  // namespace unfairloc::leader

#include "leader/sparsity.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr std::int64_t kSitesPerStore = 10;
constexpr double kCostPerRevenue = 1.5;

}  // namespace

int most_new_stores(const Market& market) {
    Money cheapest = kUnavailable;
    for (int site = 0; site < market.sites(); ++site) {
        if (!market.existing[site]) cheapest = std::min(cheapest, market.leader_cost[site]);
    }
    const Money bought = cheapest > 0 && available(market.leader_budget)
                             ? market.leader_budget / cheapest
                             : kMaxSites;
    return int(std::min<Money>({market.leader_limit, bought, kMaxSites}));
}

bool has_small_plans(const Market& market) {
    return kSitesPerStore * most_new_stores(market) < market.sites();
}

bool has_few_stores(const Market& market) {
    return kSitesPerStore * most_new_stores(market) + kSitesPerStore * market.follower_limit <
           market.sites();
}

bool has_spare_sites(const Market& market) {
    double costs = 0;
    for (const Money cost : market.follower_cost) costs += available(cost) ? double(cost) : 0;
    return has_small_plans(market) &&
           costs > kCostPerRevenue * double(market.most_follower_revenue());
}

}  // namespace unfairloc::leader

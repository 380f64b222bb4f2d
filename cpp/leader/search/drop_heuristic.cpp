#include "leader/search/drop_heuristic.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr double kDeterrence = 0.3;  // of a site's closing cost counts as its worth
constexpr int kBatches = 200;  // so few of the sites go at once that they are seldom neighbours

// What each open site earns beyond the next one in its customers' orders.
std::vector<double> losses(const Market& market, const std::vector<Owner>& owners) {
    std::vector<double> loss(market.sites());
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Index *order = market.order(customer), *end = order + market.leader_reach(customer);
        const auto open = [&](int site) { return owners[site] == Owner::kLeader; };
        const Index* first = std::find_if(order, end, open);
        if (first == end) continue;
        const Index* second = std::find_if(first + 1, end, open);
        const Money* profits = market.leader_profits(customer);
        loss[*first] +=
            double(profits[first - order] - (second == end ? 0 : profits[second - order]));
    }
    return loss;
}

}  // namespace

void drop_sites(const Market& market, Plan& plan, std::size_t count) {
    const auto crowded = [&] { return plan.open.size() > count; };
    while (crowded() || !within_limits(market, plan)) {
        const std::vector<double> loss = losses(market, site_owners(market, {plan, {}, {}}));
        std::vector<std::pair<double, int>> worths;
        for (const int site : plan.open) {
            if (market.required[site] || (market.existing[site] && !crowded())) continue;
            const Money closing = std::min(market.closing_cost[site],
                                           3 * std::max<Money>(1, market.leader_cost[site]));
            worths.emplace_back(
                loss[site] - double(market.leader_cost[site]) + kDeterrence * double(closing),
                site);
        }
        if (worths.empty()) return;
        std::ranges::sort(worths);
        worths.resize(std::min<std::size_t>(worths.size(), 1 + market.sites() / kBatches));
        for (const auto& [worth, site] : worths) set_member(plan.open, site, false);
    }
}

}  // namespace unfairloc::leader

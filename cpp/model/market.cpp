#include "model/market.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace unfairloc {
namespace {

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

void add_to_total(Money& total, Money amount) {
    require(amount <= kMaxTotal - total, "the amounts are too large to add");
    total += amount;
}

// Writes one customer's profits in its order of preference; returns their reach.
int rank_profits(const Money* by_site, const Index* order, int sites, Money* ranked, Money& total) {
    int reach = 0;
    Money best = 0;
    for (int place = 0; place < sites; ++place) {
        ranked[place] = std::max<Money>(0, by_site[order[place]]);
        best = std::max(best, ranked[place]);
        if (ranked[place] > 0) reach = place + 1;
    }
    add_to_total(total, best);
    return reach;
}

}  // namespace

Market::Market(int num_customers, std::span<const std::int32_t> preferences,
               std::span<const Money> leader_profit, std::span<const Money> follower_profit,
               Terms terms)
    : Terms(std::move(terms)), customers_(num_customers) {
    require(!leader_cost.empty() && leader_cost.size() <= kMaxSites, "unsupported number of sites");
    sites_ = static_cast<int>(leader_cost.size());
    const std::size_t cells = row(customers_);
    require(customers_ >= 0 && preferences.size() == cells && leader_profit.size() == cells &&
                follower_profit.size() == cells && required.size() == leader_cost.size(),
            "the shapes disagree");
    require(leader_limit >= 0 && follower_limit >= 0 && leader_budget >= 0, "a limit is negative");

    for (auto* costs : {&leader_cost, &follower_cost, &closing_cost, &protection_cost}) {
        require(costs->size() == leader_cost.size(), "the shapes disagree");
        for (Money& cost : *costs) {
            require(cost >= 0, "a cost is negative");
            cost = std::min(cost, kUnavailable);
            if (available(cost)) add_to_total(total_, cost);
        }
    }
    Money committed = 0;
    int count = 0;
    for (int site = 0; site < sites_; ++site) {
        if (!required[site]) continue;
        require(available(leader_cost[site]), "a required site is barred");
        committed += leader_cost[site];
        ++count;
    }
    leader_budget = std::min(leader_budget, kUnavailable);
    require(count <= leader_limit && committed <= leader_budget, "required sites break a limit");
    follower_limited_ = follower_limit < std::ranges::count_if(follower_cost, available);

    order_.resize(cells);
    rank_.assign(cells, kMaxSites);
    leader_.resize(cells);
    follower_.resize(cells);
    for (int customer = 0; customer < customers_; ++customer) {
        const std::size_t at = row(customer);
        for (int place = 0; place < sites_; ++place) {
            const int site = preferences[at + place];
            require(site >= 0 && site < sites_ && rank_[at + site] == kMaxSites,
                    "a preference row is no permutation");
            order_[at + place] = static_cast<Index>(site);
            rank_[at + site] = static_cast<Index>(place);
        }
        leader_reach_.push_back(rank_profits(&leader_profit[at], &order_[at], sites_, &leader_[at],
                                             most_leader_revenue_));
        follower_reach_.push_back(rank_profits(&follower_profit[at], &order_[at], sites_,
                                               &follower_[at], most_follower_revenue_));
    }
    add_to_total(total_, most_leader_revenue_);
    add_to_total(total_, most_follower_revenue_);
}

}  // namespace unfairloc

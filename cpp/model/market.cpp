#include "model/market.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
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

// Raises one customer's negative profits to 0, and adds its best to the total; returns their reach.
Index survey_profits(std::span<Money> profits, Money& total, bool& falling) {
    std::size_t reach = 0;
    Money best = 0;
    for (std::size_t place = 0; place < profits.size(); ++place) {
        profits[place] = std::max<Money>(0, profits[place]);
        best = std::max(best, profits[place]);
        if (profits[place] > 0) reach = place + 1;
        falling = falling && (place == 0 || profits[place] <= profits[place - 1]);
    }
    add_to_total(total, best);
    return static_cast<Index>(reach);
}

}  // namespace

void Terms::copy_site(const Terms& other, int site) {
    leader_cost.push_back(other.leader_cost[site]);
    follower_cost.push_back(other.follower_cost[site]);
    closing_cost.push_back(other.closing_cost[site]);
    protection_cost.push_back(other.protection_cost[site]);
    required.push_back(other.required[site]);
    existing.push_back(other.existing[site]);
    rival.push_back(other.rival[site]);
    opening_spread.push_back(other.opening_spread.empty() ? 0 : other.opening_spread[site]);
    closing_spread.push_back(other.closing_spread.empty() ? 0 : other.closing_spread[site]);
}

Market::Market(Orders orders, Terms terms) : Terms(std::move(terms)), orders_(std::move(orders)) {
    check_terms();
    check_orders();
    if (split() || !orders_.outside.empty()) check_weights();
    add_to_total(total_, most_leader_revenue_);
    add_to_total(total_, most_follower_revenue_);
    add_spreads();
}

// They may take the total to below 2^53, which the Follower's tree can still hold.
void Market::add_spreads() {
    for (const auto& [spreads, costs] :
         {std::pair(&opening_spread, &follower_cost), std::pair(&closing_spread, &closing_cost)}) {
        if (spreads->empty()) spreads->resize(sites());
        require(spreads->size() == costs->size(), "the shapes disagree");
        for (int site = 0; site < sites(); ++site) {
            Money& spread = (*spreads)[site];
            if (!available((*costs)[site])) spread = 0;
            require(spread >= 0 && spread < 2 * kMaxTotal - total_,
                    "the amounts are too large to add");
            total_ += spread;
        }
    }
}

void Market::check_terms() {
    require(!leader_cost.empty() && leader_cost.size() <= kMaxSites, "unsupported number of sites");
    for (const auto* marks : {&required, &existing, &rival})
        require(marks->size() == leader_cost.size(), "the shapes disagree");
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
    int count = 0, candidates = 0;
    for (int site = 0; site < sites(); ++site) {
        require(!rival[site] || (follower_cost[site] == 0 && !available(leader_cost[site])),
                "a rival's store must be free to the Follower and barred to the Leader");
        candidates += available(follower_cost[site]) && !rival[site];
        constant_sum_ &= !available(closing_cost[site]) &&
                         (follower_cost[site] == 0 || !available(follower_cost[site]));
        if (!required[site]) continue;
        require(available(leader_cost[site]), "a required site is barred");
        committed += investment(site);
        count += !existing[site];
    }
    leader_budget = std::min(leader_budget, kUnavailable);
    require(count <= leader_limit && committed <= leader_budget, "required sites break a limit");
    follower_limited_ = follower_limit < candidates;
}

void Market::check_orders() {
    auto& [starts, listed, leader, follower, weights, outside, tolerance] = orders_;
    require(listed.size() <= kMaxPairs && starts.size() <= kMaxPairs, "too many pairs");
    require(!starts.empty() && starts.front() == 0 && starts.back() == std::ssize(listed) &&
                std::ranges::is_sorted(starts) && leader.size() == listed.size() &&
                follower.size() == listed.size(),
            "the shapes disagree");
    std::vector<int> last_seen_by(sites(), -1);
    reaches_.resize(starts.size() - 1);
    for (int customer = 0; customer < customers(); ++customer) {
        const std::size_t size = length(customer);
        for (const Index site : std::span(order(customer), size)) {
            require(site < sites() && std::exchange(last_seen_by[site], customer) != customer,
                    "a preference row is no permutation");
        }
        Reach& reach = reaches_[customer];
        reach.falling = true;
        reach.leader = survey_profits({leader.data() + start(customer), size}, most_leader_revenue_,
                                      reach.falling);
        reach.follower = survey_profits({follower.data() + start(customer), size},
                                        most_follower_revenue_, reach.falling);
        reach.either = std::max(reach.leader, reach.follower);
        const Money *p = leader_profits(customer), *q = follower_profits(customer);
        constant_sum_ = constant_sum_ && reach.falling && int(size) == sites() && p[0] == q[0] &&
                        p[size - 1] == p[0] && q[size - 1] == q[0];
    }
}

// Shares do not change when a customer's weights are multiplied by a power of two. The largest is
// put just below 2^kLargestExponent, which keeps the smallest as far from underflow as can be.
void Market::check_weights() {
    constexpr int kLargestExponent = 990;
    constexpr Money kTiesPerWorth = 1'000'000'000;
    require(std::ssize(orders_.weights) == pairs() && std::ssize(orders_.outside) == customers(),
            "the shapes disagree");
    const auto ordinary = [](double weight) { return weight >= 0 && std::isfinite(weight); };
    for (int customer = 0; customer < customers(); ++customer) {
        const std::size_t size = length(customer);
        const std::span row(orders_.weights.data() + start(customer), size);
        double& outside = orders_.outside[customer];
        require(ordinary(outside) && std::ranges::all_of(row, ordinary) &&
                    std::ranges::is_sorted(row, std::greater()),
                "a customer's weights are not finite, or do not fall");
        for (const Money* profits : {leader_profits(customer), follower_profits(customer)})
            require(size == 0 || std::count(profits, profits + size, profits[0]) == std::ssize(row),
                    "under split demand, a customer is worth the same at every site");
        int exponent = 0;
        std::frexp(std::max(outside, row.empty() ? 0 : row[0]), &exponent);
        outside = std::ldexp(outside, kLargestExponent - exponent);
        for (double& weight : row) weight = std::ldexp(weight, kLargestExponent - exponent);
        reaches_[customer].falling = false;
    }
    constant_sum_ = false;
    const Money worth = std::max(most_leader_revenue_, most_follower_revenue_);
    if (!split()) orders_.tolerance = 1 + worth / kTiesPerWorth;
}

}  // namespace unfairloc

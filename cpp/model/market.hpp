#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "model/money.hpp"

namespace unfairloc {

// A site, or a place in a customer's order, where many are stored.
using Index = std::uint16_t;
inline constexpr int kMaxSites = 30'000;

// Site numbers, ascending.
using Sites = std::vector<int>;

// What a party pays and may do. Every vector has one entry a site.
struct Terms {
    std::vector<Money> leader_cost;    // f
    std::vector<Money> follower_cost;  // g
    std::vector<Money> closing_cost;   // G
    std::vector<Money> protection_cost;
    std::vector<std::uint8_t> required;
    int leader_limit = kMaxSites;
    int follower_limit = kMaxSites;
    Money leader_budget = kUnavailable;
};

// An immutable instance of the game. Profits are stored in each customer's order of preference,
// because every algorithm walks a customer's sites from the best liked on and stops early.
class Market : public Terms {
  public:
    // The matrices are customers x sites, row by row. Negative profits count as 0.
    // Throws std::invalid_argument on anything that the algorithms could not survive.
    Market(int num_customers, std::span<const std::int32_t> preferences,
           std::span<const Money> leader_profit, std::span<const Money> follower_profit,
           Terms terms);

    int sites() const { return sites_; }
    int customers() const { return customers_; }

    // The customer's sites, best first, and the place of each site in that order.
    const Index* order(int customer) const { return order_.data() + row(customer); }
    const Index* rank(int customer) const { return rank_.data() + row(customer); }

    // p and q, indexed by place in the customer's order.
    const Money* leader_profits(int customer) const { return leader_.data() + row(customer); }
    const Money* follower_profits(int customer) const { return follower_.data() + row(customer); }

    // From this place on, the customer earns the party nothing.
    int leader_reach(int customer) const { return leader_reach_[customer]; }
    int follower_reach(int customer) const { return follower_reach_[customer]; }

    // Whether the Follower can run out of sites, which voids every argument that adds one.
    bool follower_limited() const { return follower_limited_; }

    // Every customer's best p and best q, plus all finite costs: no sum in the game is larger.
    Money total() const { return total_; }

    // What each party would earn from every customer's most profitable site.
    Money most_leader_revenue() const { return most_leader_revenue_; }
    Money most_follower_revenue() const { return most_follower_revenue_; }

  private:
    std::size_t row(int customer) const { return static_cast<std::size_t>(customer) * sites_; }

    int sites_;
    int customers_;
    std::vector<Index> order_, rank_;
    std::vector<Money> leader_, follower_;
    std::vector<int> leader_reach_, follower_reach_;
    bool follower_limited_;
    Money total_ = 0, most_leader_revenue_ = 0, most_follower_revenue_ = 0;
};

}  // namespace unfairloc

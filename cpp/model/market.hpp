// A market: who likes which site, what each party earns there, and what each move costs. Every
// algorithm reads this one class. Its constructor checks all that they rely on, above all that no
// sum of money can overflow.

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

// Of a customer and a site. The solvers count a few entries a pair in an int.
inline constexpr std::size_t kMaxPairs = 250'000'000;

// Site numbers, ascending.
using Sites = std::vector<int>;

// What a party pays and may do. Every vector has one entry a site.
struct Terms {
    std::vector<Money> leader_cost;    // f
    std::vector<Money> follower_cost;  // g
    std::vector<Money> closing_cost;   // G
    std::vector<Money> protection_cost;
    std::vector<std::uint8_t> required;
    // The stores of today, which use no limit and no budget. The Leader may keep or shut its own.
    // The rival's are free to the Follower and barred to the Leader, and are in every response.
    std::vector<std::uint8_t> existing, rival;
    int leader_limit = kMaxSites;
    int follower_limit = kMaxSites;
    Money leader_budget = kUnavailable;
    // Where the Follower's costs are uncertain, each may be this much more than it says above. Only
    // worst cases look at it. The market fills in zeros if they are empty.
    std::vector<Money> opening_spread = {}, closing_spread = {};

    // What the Leader's opening of a site takes from its budget.
    Money investment(int site) const { return existing[site] ? 0 : leader_cost[site]; }

    // Whether any response has the site open.
    bool follower_may_open(int site) const {
        return rival[site] || (available(follower_cost[site]) && follower_limit > 0);
    }

    // Appends a site on the terms that it has in `other`.
    void copy_site(const Terms& other, int site);

    void fields(auto& archive) {
        archive(leader_cost, follower_cost, closing_cost, protection_cost, required, existing,
                rival, leader_limit, follower_limit, leader_budget, opening_spread, closing_spread);
    }
};

// The customers' orders, one after another, each from the best-liked site on. An order may stop
// short: the sites that it leaves out come later, and earn nothing.
//
// Under split demand a customer spends at every open site, in proportion to the site's weight. Its
// order then lists the sites by falling weight, and all of them earn a party the same: what the
// customer's whole spending is worth to that party.
struct Orders {
    std::vector<std::int64_t> starts = {0};
    std::vector<Index> sites;
    std::vector<Money> leader_profits, follower_profits;  // p and q
    std::vector<double> weights = {}, outside = {};  // split demand: one a pair; one a customer
    Money tolerance = 0;                             // split demand: profits this close are a tie

    void add(int site, Money leader_profit, Money follower_profit) {
        sites.push_back(static_cast<Index>(site));
        leader_profits.push_back(leader_profit);
        follower_profits.push_back(follower_profit);
    }
    void end_customer() { starts.push_back(std::ssize(sites)); }

    void fields(auto& archive) {
        archive(starts, sites, leader_profits, follower_profits, weights, outside, tolerance);
    }
};

// An immutable instance of the game. Profits are stored in each customer's order of preference,
// because every algorithm walks a customer's sites from the best liked on and stops early.
class Market : public Terms {
  public:
    // Negative profits count as 0. Throws std::invalid_argument on anything that the algorithms
    // could not survive.
    Market(Orders orders, Terms terms);

    int sites() const { return static_cast<int>(leader_cost.size()); }
    int customers() const { return static_cast<int>(reaches_.size()); }
    std::int64_t pairs() const { return orders_.starts.back(); }
    const Orders& orders() const { return orders_; }

    // Whether every order lists every site.
    bool whole() const { return pairs() == std::int64_t{sites()} * customers(); }

    // The customer's sites, best first, and how many its order lists.
    const Index* order(int customer) const { return orders_.sites.data() + start(customer); }
    int length(int customer) const { return int(start(customer + 1) - start(customer)); }

    // Indexed by place in the customer's order.
    const Money* leader_profits(int customer) const {
        return orders_.leader_profits.data() + start(customer);
    }
    const Money* follower_profits(int customer) const {
        return orders_.follower_profits.data() + start(customer);
    }

    // Whether customers split their spending. Only then are there weights, which are scaled so that
    // no sum of a customer's overflows. A product of two of them may.
    bool split() const { return orders_.tolerance > 0; }
    const double* weights(int customer) const { return orders_.weights.data() + start(customer); }
    double outside(int customer) const { return orders_.outside[customer]; }

    // From this place on, the customer earns the Leader, the Follower, or either, nothing.
    int leader_reach(int customer) const { return reaches_[customer].leader; }
    int follower_reach(int customer) const { return reaches_[customer].follower; }
    int reach(int customer) const { return reaches_[customer].either; }

    // Whether neither party's profit ever rises along the customer's order, so that its favourite
    // open site is also the one that serves it.
    bool falling(int customer) const { return reaches_[customer].falling; }

    // Whether the Follower can run out of sites, which voids every argument that adds one.
    bool follower_limited() const { return follower_limited_; }

    // Whether the Leader's revenue is what the Follower's profit leaves of a constant, as in the
    // centroid problem: each customer earns both parties the same at every site, and the Follower
    // opens for free and closes nothing.
    bool constant_sum() const { return constant_sum_; }

    // Every customer's best p and best q, plus all finite costs and spreads: no sum in the game is
    // larger.
    Money total() const { return total_; }

    // What each party would earn from every customer's most profitable site.
    Money most_leader_revenue() const { return most_leader_revenue_; }
    Money most_follower_revenue() const { return most_follower_revenue_; }

  private:
    struct Reach {
        Index leader, follower, either;
        bool falling;
    };

    std::int64_t start(int customer) const { return orders_.starts[customer]; }
    void check_terms();
    void check_orders();
    void check_weights();
    void add_spreads();

    Orders orders_;
    std::vector<Reach> reaches_;
    bool follower_limited_, constant_sum_ = true;
    Money total_ = 0, most_leader_revenue_ = 0, most_follower_revenue_ = 0;
};

}  // namespace unfairloc

#include "leader/search/subgame.hpp"

#include <algorithm>
#include <cmath>

#include "model/presolve.hpp"

namespace unfairloc::leader {
namespace {

// A frozen site matters only by its owner and its profits, so a customer's first of each party is
// one stand-in, its second another, and so on.
class OrderCutter {
  public:
    OrderCutter(const Market& market, const std::vector<Use>& uses, const Sites& window)
        : market_(market), uses_(uses), renumbered_(market.sites(), -1), size_(int(window.size())) {
        for (int at = 0; at < size_; ++at) renumbered_[window[at]] = at;
    }

    void add(int customer) {
        const Index* order = market_.order(customer);
        const Money* leader = market_.leader_profits(customer);
        const Money* follower = market_.follower_profits(customer);
        std::size_t passed = 0;
        bool leading = false;
        Money best = -1;
        for (int place = 0; place < market_.reach(customer); ++place) {
            const int site = order[place];
            if (renumbered_[site] >= 0)
                orders.add(renumbered_[site], leader[place], follower[place]);
            if (renumbered_[site] >= 0 || uses_[site] == Use::kEmpty) continue;
            if (passed > 0 && leads(uses_[site]) != leading) break;  // nobody serves past both
            leading = leads(uses_[site]);
            const Money profit = (leading ? leader : follower)[place];
            if (profit <= best) continue;
            best = profit;
            orders.add(stand_in(leading, passed++), leader[place], follower[place]);
            if (market_.falling(customer)) break;
        }
        orders.end_customer();
    }

    Orders orders;
    std::vector<Use> stand_ins;

  private:
    int stand_in(bool leading, std::size_t number) {
        Sites& own = numbers_[leading];
        if (number == own.size()) {
            own.push_back(size_ + int(stand_ins.size()));
            stand_ins.push_back(leading ? Use::kLeader : Use::kFollower);
        }
        return own[number];
    }

    const Market& market_;
    const std::vector<Use>& uses_;
    std::vector<int> renumbered_;
    const int size_;
    Sites numbers_[2];
};

// The last site of the terms keeps this use, as far as the Leader has a say.
void pin(Terms& terms, Use use) {
    terms.protection_cost.back() = kUnavailable;
    if (use == Use::kProtected) terms.closing_cost.back() = kUnavailable;
    if (leads(use)) terms.required.back() = true;
    if (!terms.required.back()) terms.leader_cost.back() = kUnavailable;
}

}  // namespace

Subgame cut_subgame(const Market& market, const Catchments& catchments, const Play& whole,
                    Sites window, int movable, double weight) {
    const std::vector<Use> uses = uses_of(market, whole);
    std::vector<std::uint8_t> concerned(market.customers());
    for (const int site : window) {
        for (const Contact& contact : catchments.of(site)) concerned[contact.customer] = true;
    }
    OrderCutter cutter(market, uses, window);
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (concerned[customer]) cutter.add(customer);
    }

    for (Money& profit : cutter.orders.leader_profits)
        profit = std::llround(double(profit) * weight);

    Terms terms;
    std::vector<Use> own;
    for (const int site : window) {
        terms.copy_site(market, site);
        own.push_back(uses[site]);
        if (std::ssize(own) <= movable) continue;
        pin(terms, uses[site]);
        own.back() = std::min(own.back(), Use::kLeader);
    }
    for (const Use use : cutter.stand_ins) {
        terms.copy_site({{0},
                         {leads(use) ? kUnavailable : 0},
                         {kUnavailable},
                         {0},
                         {false},
                         {leads(use)},
                         {!leads(use)}},
                        0);
        pin(terms, use);
        own.push_back(use);
    }

    // A play may also have sites that are closed without being required.
    Play part = moves_of(terms, own);
    for (int at = 0; at < std::min(movable, int(window.size())); ++at) {
        if (terms.required[at] || !std::ranges::binary_search(whole.closed, window[at])) continue;
        for (Sites* sites : {&part.plan.open, &part.closed}) set_member(*sites, at, true);
    }

    // The window may use what it does now, and what the limits leave over.
    const Usage all = usage(market, whole.plan), inside = usage(terms, part.plan);
    terms.leader_limit = market.leader_limit - all.sites + inside.sites;
    if (market.follower_limited())
        terms.follower_limit = market.follower_limit - new_openings(market, whole.opened) +
                               new_openings(terms, part.opened);
    if (available(market.leader_budget))
        terms.leader_budget = market.leader_budget - all.spent + inside.spent;

    const std::int64_t work = market.customers() + 40 * std::ssize(cutter.orders.sites);
    Subgame subgame{presolve({std::move(cutter.orders), std::move(terms)}), std::move(window), part,
                    work};
    settle(subgame.market, subgame.play);
    return subgame;
}

Play Subgame::applied(const Market& whole_market, Play whole, const Play& other) const {
    const auto replace = [&](Sites& all, const Sites& own) {
        for (int at = 0; at < std::ssize(sites); ++at)
            set_member(all, sites[at], std::ranges::binary_search(own, at));
    };
    replace(whole.plan.open, other.plan.open);
    replace(whole.plan.protected_sites, other.plan.protected_sites);
    replace(whole.closed, other.closed);
    replace(whole.opened, other.opened);
    settle(whole_market, whole);
    whole.exact = false;
    return whole;
}

Changes Subgame::changes(const Play& other) const {
    const std::vector<Use> before = uses_of(market, play), after = uses_of(market, other);
    Changes found;
    for (std::size_t at = 0; at < sites.size(); ++at) {
        if (before[at] != after[at]) found.emplace_back(sites[at], after[at]);
    }
    return found;
}

}  // namespace unfairloc::leader

#include "model/play.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace unfairloc {
namespace {

void check_sites(const Sites& sites, const std::vector<Money>& costs, const char* field) {
    int previous = -1;
    for (const int site : sites) {
        const bool known = site > previous && site < static_cast<int>(costs.size());
        if (!known || !available(costs[site])) {
            throw std::invalid_argument(std::string(field) + ": site " + std::to_string(site) +
                                        (known ? " is not available" : " is unknown or repeated"));
        }
        previous = site;
    }
}

Money total(const Sites& sites, const std::vector<Money>& costs) {
    Money sum = 0;
    for (const int site : sites) sum += costs[site];
    return sum;
}

bool contains(const Sites& sites, int site) { return std::ranges::binary_search(sites, site); }

// Each customer's revenues are rounded to whole units, so that regions add up exactly.
void add_shares(const Market& market, const std::vector<Owner>& owners, Play& play) {
    for (int customer = 0; customer < market.customers(); ++customer) {
        std::array<double, 3> pulls{};
        for (int place = 0; place < market.length(customer); ++place)
            pulls[int(owners[market.order(customer)[place]])] += market.weights(customer)[place];
        const double ours = pulls[int(Owner::kLeader)], theirs = pulls[int(Owner::kFollower)];
        if (ours + theirs == 0) continue;
        const auto revenue = [&](const Money* worth, double pull) {
            return Money(double(*worth) * (pull / (ours + theirs + market.outside(customer))) +
                         0.5);
        };
        play.leader_profit += revenue(market.leader_profits(customer), ours);
        play.follower_profit += revenue(market.follower_profits(customer), theirs);
    }
}

}  // namespace

Money outlay(const Terms& terms, const Plan& plan) {
    return total(plan.open, terms.leader_cost) + total(plan.protected_sites, terms.protection_cost);
}

Usage usage(const Terms& terms, const Plan& plan) {
    Usage used{0, total(plan.protected_sites, terms.protection_cost)};
    for (const int site : plan.open) {
        used.sites += !terms.existing[site];
        used.spent += terms.investment(site);
    }
    return used;
}

bool within_limits(const Terms& terms, const Plan& plan) {
    const Usage used = usage(terms, plan);
    return used.sites <= terms.leader_limit && used.spent <= terms.leader_budget;
}

bool within_limits(const Terms& terms, const Play& play) {
    return within_limits(terms, play.plan) &&
           new_openings(terms, play.opened) <= terms.follower_limit;
}

void set_member(Sites& sites, int site, bool member) {
    const auto at = std::ranges::lower_bound(sites, site);
    const bool present = at != sites.end() && *at == site;
    if (member && !present) sites.insert(at, site);
    if (!member && present) sites.erase(at);
}

int new_openings(const Terms& terms, const Sites& opened) {
    return int(std::ranges::count_if(opened, [&](int site) { return !terms.rival[site]; }));
}

void check_plan(const Market& market, const Plan& plan) {
    check_sites(plan.open, market.leader_cost, "plan");
    check_sites(plan.protected_sites, market.protection_cost, "protected");
    if (!std::ranges::includes(plan.open, plan.protected_sites))
        throw std::invalid_argument("protected: a site is not in the plan");
    for (int site = 0; site < market.sites(); ++site) {
        if (market.required[site] && !contains(plan.open, site))
            throw std::invalid_argument("plan: lacks required site " + std::to_string(site));
    }
    const Usage used = usage(market, plan);
    if (used.sites > market.leader_limit)
        throw std::invalid_argument("plan: has more sites than leader_limit");
    if (used.spent > market.leader_budget)
        throw std::invalid_argument("plan: costs more than leader_budget");
}

void check_moves(const Market& market, const Play& play) {
    check_plan(market, play.plan);
    for (const Money profit : {play.leader_profit, play.follower_profit}) {
        if (profit > 2 * kMaxTotal || profit < -2 * kMaxTotal)
            throw std::invalid_argument("profit: is beyond any market's");
    }
    check_sites(play.closed, market.closing_cost, "closed");
    check_sites(play.opened, market.follower_cost, "opened");
    for (const int site : play.closed) {
        if (!contains(play.plan.open, site) || contains(play.plan.protected_sites, site))
            throw std::invalid_argument("closed: site " + std::to_string(site) +
                                        " is protected or not in the plan");
    }
    for (const int site : play.opened) {
        if (contains(play.plan.open, site) && !contains(play.closed, site))
            throw std::invalid_argument("opened: the Leader stands on site " +
                                        std::to_string(site));
    }
    if (new_openings(market, play.opened) > market.follower_limit)
        throw std::invalid_argument("opened: has more sites than follower_limit");
}

std::vector<Owner> site_owners(const Market& market, const Play& play) {
    std::vector<Owner> owners(market.sites(), Owner::kNobody);
    for (const int site : play.plan.open) owners[site] = Owner::kLeader;
    for (const int site : play.closed) owners[site] = Owner::kNobody;
    for (const int site : play.opened) owners[site] = Owner::kFollower;
    return owners;
}

Service serve(const Market& market, const std::vector<Owner>& owners, int customer) {
    const Index* order = market.order(customer);
    int place = 0;
    while (place < market.length(customer) && owners[order[place]] == Owner::kNobody) ++place;
    if (place == market.length(customer)) return {};

    Service service{owners[order[place]], order[place]};
    const bool leads = service.owner == Owner::kLeader;
    const Money* profits =
        leads ? market.leader_profits(customer) : market.follower_profits(customer);
    const int reach = leads ? market.leader_reach(customer) : market.follower_reach(customer);
    for (; place < reach; ++place) {
        const Owner owner = owners[order[place]];
        if (owner == Owner::kNobody) continue;
        if (owner != service.owner) break;
        if (profits[place] > service.revenue) {
            service.revenue = profits[place];
            service.server = order[place];
        }
    }
    return service;
}

void settle(const Market& market, Play& play) {
    play.leader_profit = -outlay(market, play.plan);
    play.follower_profit =
        -total(play.opened, market.follower_cost) - total(play.closed, market.closing_cost);
    const std::vector<Owner> owners = site_owners(market, play);
    if (market.split()) return add_shares(market, owners, play);
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Service service = serve(market, owners, customer);
        (service.owner == Owner::kLeader ? play.leader_profit : play.follower_profit) +=
            service.revenue;
    }
}

}  // namespace unfairloc

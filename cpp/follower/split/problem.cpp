#include "follower/split/problem.hpp"

#include <algorithm>
#include <functional>
#include <limits>

#include "model/union_find.hpp"

namespace unfairloc::follower {
namespace {

constexpr int kNobody = int(Owner::kNobody), kLeader = int(Owner::kLeader),
              kFollower = int(Owner::kFollower);

Owner first_of(OwnerSet owners) { return static_cast<Owner>(std::countr_zero(owners)); }

// A problem with no sites, on the same terms.
SplitProblem emptied(const SplitProblem& problem) {
    SplitProblem empty;
    empty.decided = problem.decided;
    empty.room = problem.room;
    empty.tolerance = problem.tolerance;
    return empty;
}

}  // namespace

SplitProblem::SplitProblem(const Market& market)
    : sites(market.sites()), decided(market.sites()), tolerance(double(market.orders().tolerance)) {
    pairs.reserve(market.pairs());
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (market.reach(customer) == 0) continue;
        const double outside =
            std::max(market.outside(customer), std::numeric_limits<double>::denorm_min());
        customers.push_back({double(*market.follower_profits(customer)),
                             double(*market.leader_profits(customer)), 0, 0, outside});
        for (int place = 0; place < market.length(customer); ++place)
            pairs.push_back({market.order(customer)[place], market.weights(customer)[place]});
        starts.push_back(pairs.size());
    }
}

SplitProblem::Site SplitProblem::site_of(const Market& market, int number, bool in_plan) {
    Site site{number, in_plan ? only(Owner::kLeader) : OwnerSet{}, {}};
    if (in_plan && !available(market.closing_cost[number])) return site;
    if (in_plan) site.cost[kNobody] = double(market.closing_cost[number]);
    if (!market.rival[number]) site.owners |= only(Owner::kNobody);
    if (market.follower_may_open(number)) {
        site.owners |= only(Owner::kFollower);
        site.cost[kFollower] = site.cost[kNobody] + double(market.follower_cost[number]);
    }
    return site;
}

// The rival's stores are decided from the start. They get room of their own, and use it up.
void SplitProblem::set_plan(const Market& market, const Plan& plan) {
    room = market.follower_limit + market.sites() - int(std::ranges::count(market.rival, 0));
    for (int site = 0; site < market.sites(); ++site) sites[site] = site_of(market, site, false);
    for (const int site : plan.open) sites[site] = site_of(market, site, true);
    for (const int site : plan.protected_sites) sites[site].owners = only(Owner::kLeader);
}

bool SplitProblem::limited() const {
    return room < std::ranges::count_if(sites, [](auto& own) { return own.may(Owner::kFollower); });
}

SplitProblem SplitProblem::reduced() const {
    SplitProblem rest = emptied(*this);
    rest.fixed = fixed;
    rest.room -= int(std::ranges::count(sites, only(Owner::kFollower), &Site::owners));
    std::vector<int> places;  // in `rest`, or for a decided site -1 less its owner
    for (Site site : sites) {
        if (rest.room <= 0 && !site.decided()) site.owners &= OwnerSet(~only(Owner::kFollower));
        if (site.decided()) {
            const Owner owner = rest.decided[site.number] = first_of(site.owners);
            rest.fixed.follower -= site.cost[int(owner)];
            places.push_back(-1 - int(owner));
        } else {
            places.push_back(int(rest.sites.size()));
            rest.sites.push_back(site);
        }
    }
    for (std::size_t at = 0; at < customers.size(); ++at) {
        std::array<double, 3> pulls{};
        for (const auto& [site, weight] : pairs_of(at)) {
            if (places[site] >= 0) {
                rest.pairs.push_back({places[site], weight});
            } else {
                pulls[-1 - places[site]] += weight;
            }
        }
        Customer customer = customers[at];
        customer.follower_pull += pulls[kFollower], customer.leader_pull += pulls[kLeader];
        if (rest.pairs.size() == rest.starts.back()) {
            rest.fixed += customer.payoffs(0, 0);
        } else {
            rest.customers.push_back(customer);
            rest.starts.push_back(rest.pairs.size());
        }
    }
    return rest;
}

std::vector<SplitProblem> SplitProblem::components() const {
    UnionFind linked(int(sites.size()));
    for (std::size_t at = 0; at < customers.size(); ++at) {
        for (const Pair& pair : pairs_of(at)) linked.join(pair.site, pairs[starts[at]].site);
    }
    std::vector<std::vector<int>> groups = linked.sets();
    if (groups.size() <= 1) return {};
    std::ranges::stable_sort(groups, std::less(), &std::vector<int>::size);
    std::vector<SplitProblem> parts(groups.size(), emptied(*this));
    std::vector<std::pair<SplitProblem*, int>> places(sites.size());
    for (std::size_t group = 0; group < groups.size(); ++group) {
        for (const int site : groups[group]) {
            places[site] = {&parts[group], int(parts[group].sites.size())};
            parts[group].sites.push_back(sites[site]);
        }
    }
    for (std::size_t at = 0; at < customers.size(); ++at) {
        SplitProblem& part = *places[pairs[starts[at]].site].first;
        for (const auto& [site, weight] : pairs_of(at))
            part.pairs.push_back({places[site].second, weight});
        part.customers.push_back(customers[at]);
        part.starts.push_back(part.pairs.size());
    }
    return parts;
}

std::vector<Owner> SplitProblem::nearest(const std::vector<Owner>& wanted) const {
    std::vector<Owner> response = decided;
    int left = room - int(std::ranges::count(sites, only(Owner::kFollower), &Site::owners));
    for (const Site& site : sites) {
        Owner owner = wanted[site.number];
        if (site.decided() || !site.may(owner) || (owner == Owner::kFollower && left-- <= 0))
            owner = site.may(Owner::kLeader) ? Owner::kLeader : first_of(site.owners);
        response[site.number] = owner;
    }
    return response;
}

Payoffs SplitProblem::value(const std::vector<Owner>& response) const {
    Payoffs sum = fixed;
    std::vector<int> owners;
    for (const Site& site : sites) {
        owners.push_back(int(response[site.number]));
        sum.follower -= site.cost[owners.back()];
    }
    for (std::size_t at = 0; at < customers.size(); ++at) {
        std::array<double, 3> pulls{};
        for (const auto& [site, weight] : pairs_of(at)) pulls[owners[site]] += weight;
        sum += customers[at].payoffs(pulls[kFollower], pulls[kLeader]);
    }
    return sum;
}

double SplitProblem::least_leader_revenue() const {
    std::vector<Owner> response = decided;
    for (const Site& site : sites)
        response[site.number] =
            site.may(Owner::kFollower) ? Owner::kFollower : first_of(site.owners);
    return value(response).leader;
}

// Two sites share the spending that would go to one and then, drawn again, to the other.
std::vector<int> SplitProblem::neighbourhood(std::vector<int> centre, std::size_t count) const {
    std::vector<std::uint8_t> central(sites.size());
    for (const int site : centre) central[site] = true;
    std::vector<double> shared(sites.size());
    for (std::size_t at = 0; at < customers.size(); ++at) {
        const Customer& customer = customers[at];
        double pull = 0, total = customer.follower_pull + customer.leader_pull + customer.outside;
        for (const auto& [site, weight] : pairs_of(at))
            total += weight, pull += weight * central[site];
        if (pull == 0) continue;
        const double spent = (customer.follower_worth + customer.leader_worth) * (pull / total);
        for (const auto& [site, weight] : pairs_of(at)) shared[site] += spent * (weight / total);
    }
    std::vector<int> others;
    for (int site = 0; site < std::ssize(sites); ++site) {
        if (!central[site] && shared[site] > 0 && !sites[site].decided()) others.push_back(site);
    }
    std::ranges::stable_sort(others, std::greater(), [&](int site) { return shared[site]; });
    for (const int site : others) {
        if (centre.size() < count) centre.push_back(site);
    }
    return centre;
}

Play play_of(const Market& market, const Plan& plan, const std::vector<Owner>& owners) {
    Play play{plan, {}, {}};
    for (const int site : plan.open) {
        if (owners[site] != Owner::kLeader) play.closed.push_back(site);
    }
    for (int site = 0; site < market.sites(); ++site) {
        if (owners[site] == Owner::kFollower) play.opened.push_back(site);
    }
    settle(market, play);
    return play;
}

}  // namespace unfairloc::follower

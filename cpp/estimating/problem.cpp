#include "estimating/problem.hpp"

#include <algorithm>

#include "model/union_find.hpp"

namespace unfairloc::estimating {
namespace {

// Makes a customer of the offers after the last one's, dropping those that cannot matter.
void finish_customer(Problem& problem, Tolls tolls) {
    std::vector<Offer>& offers = problem.offers;
    const std::size_t start = problem.starts.back();
    // Whoever is covered pays at least the worst covering offer.
    while (offers.size() > start && !offers.back().covers) offers.pop_back();
    if (offers.size() == start) return;
    const Money least = offers.back().profit;
    const auto idle = [&](const Offer& offer) { return !offer.covers && offer.profit <= least; };
    offers.erase(std::remove_if(offers.begin() + start, offers.end(), idle), offers.end());

    const bool covered =
        std::all_of(offers.begin() + start, offers.end(), [](const Offer& o) { return o.covers; });
    if (covered) {
        while (offers.size() > start && offers.back().profit == 0) offers.pop_back();
        if (offers.size() == start + 1) {
            problem.sites[offers.back().site].cost -= offers.back().profit;
            offers.pop_back();
        }
        tolls = {tolls.serve + tolls.cover, 0};
    }
    if (offers.size() == start) return;
    problem.starts.push_back(offers.size());
    problem.tolls.push_back(tolls);
    problem.covered.push_back(covered);
}

// Copies a customer. `renumbered` gives each free site's number in `left`.
void carry_customer(const Problem& problem, int customer, const std::vector<Choice>& choices,
                    const std::vector<int>& renumbered, Problem& left) {
    Money paid = 0;
    bool covered = false;
    for (const Offer& offer : problem.offers_to(customer)) {
        if (choices[offer.site] != Choice::kOpen) continue;
        paid = std::max(paid, offer.profit);
        if ((covered = offer.covers)) break;
    }
    Tolls tolls = problem.tolls[customer];
    if (covered) {
        left.earned += paid;
        tolls = {std::max(0.0, tolls.serve + tolls.cover - real(paid)), 0};
    }
    for (const Offer& offer : problem.offers_to(customer)) {
        if (covered && offer.profit <= paid) break;
        if (choices[offer.site] != Choice::kFree) continue;
        // An open site that does not cover raises every offer to its own.
        const Money profit = covered ? offer.profit - paid : std::max(offer.profit, paid);
        left.offers.push_back({profit, renumbered[offer.site], covered || offer.covers});
    }
    finish_customer(left, tolls);
}

std::optional<Problem> left_after(const Problem& problem, const std::vector<Choice>& choices) {
    Problem left;
    left.limit = problem.limit;
    left.budget = problem.budget;
    left.opened = problem.opened;
    left.earned = problem.earned;
    std::vector<int> renumbered(problem.size());
    for (int at = 0; at < problem.size(); ++at) {
        const Site& site = problem.sites[at];
        renumbered[at] = left.size();
        if (choices[at] == Choice::kFree) left.sites.push_back(site);
        if (choices[at] != Choice::kOpen) continue;
        left.opened.push_back(site.name);
        left.earned -= site.cost;
        left.budget -= site.price;
        left.limit -= site.count;
    }
    if (left.limit < 0 || left.budget < 0) return std::nullopt;
    left.offers.reserve(problem.offers.size());
    for (int customer = 0; customer < problem.customers(); ++customer)
        carry_customer(problem, customer, choices, renumbered, left);
    return left;
}

// Opens what is free of charge and shuts what cannot pay. False if there is nothing of the kind.
bool choose_the_obvious(const Problem& problem, std::vector<Choice>& choices) {
    std::vector<Money> most(problem.size());
    for (int customer = 0; customer < problem.customers(); ++customer) {
        const auto offers = problem.offers_to(customer);
        const Money unlocked = problem.covered[customer] ? 0 : offers.front().profit;
        for (const Offer& offer : offers)
            most[offer.site] += std::max(offer.profit, offer.covers ? unlocked : 0);
    }
    const bool constrained = problem.limit_binds() || problem.budget_binds();
    choices.assign(problem.size(), Choice::kFree);
    for (int at = 0; at < problem.size(); ++at) {
        const Site& site = problem.sites[at];
        if (most[at] <= site.cost || site.price > problem.budget || site.count > problem.limit) {
            choices[at] = Choice::kShut;
        } else if (site.cost <= 0 && !constrained) {
            choices[at] = Choice::kOpen;
        }
    }
    return std::ranges::count(choices, Choice::kFree) < problem.size();
}

}  // namespace

bool Problem::limit_binds() const {
    return limit < size() && limit < std::ranges::count(sites, 1, &Site::count);
}

bool Problem::budget_binds() const {
    Money total = 0;
    for (const Site& site : sites) total += site.price;
    return total > budget;
}

std::optional<Problem> make_problem(const Market& market, const std::uint8_t* member,
                                    Deadline& deadline) {
    Problem problem;
    problem.limit = market.leader_limit;
    problem.budget = market.leader_budget;
    std::vector<int> renumbered(market.sites(), -1);
    for (int site = 0; site < market.sites(); ++site) {
        if (!available(market.leader_cost[site])) continue;
        renumbered[site] = problem.size();
        problem.sites.push_back(
            {site, market.leader_cost[site], market.investment(site), !market.existing[site]});
    }
    for (int customer = 0; customer < market.customers(); ++customer, member += market.sites()) {
        if (customer % 16 == 0 &&
            (deadline.expired() || deadline.remaining() < problem.step_seconds()))
            return std::nullopt;
        const Index* order = market.order(customer);
        const Money* profits = market.leader_profits(customer);
        for (int place = 0; place < market.sites(); ++place) {
            const int site = order[place];
            if ((profits[place] > 0 || member[site]) && renumbered[site] >= 0)
                problem.offers.push_back({profits[place], renumbered[site], member[site] != 0});
        }
        const auto first = problem.offers.begin() + problem.starts.back();
        const auto richer = [](const Offer& a, const Offer& b) { return a.profit > b.profit; };
        if (!std::is_sorted(first, problem.offers.end(), richer))
            std::stable_sort(first, problem.offers.end(), richer);
        const Money best = first == problem.offers.end() ? 0 : first->profit;
        finish_customer(problem, {0.75 * real(best), 0});
    }
    return problem;
}

std::optional<Problem> decide(const Problem& problem, std::vector<Choice> choices) {
    std::optional<Problem> left = left_after(problem, choices);
    while (left && choose_the_obvious(*left, choices)) left = left_after(*left, choices);
    return left;
}

std::vector<Problem> split(const Problem& problem) {
    if (problem.limit_binds() || problem.budget_binds()) return {};
    UnionFind linked(problem.size());
    const auto root = [&](int site) { return linked.find(site); };
    int count = problem.size();
    for (int customer = 0; customer < problem.customers() && count > 1; ++customer) {
        const int first = problem.offers_to(customer).front().site;
        for (const Offer& offer : problem.offers_to(customer))
            count -= linked.join(offer.site, first);
    }
    if (count <= 1) return {};

    std::vector<Problem> parts(problem.size());  // by root
    std::vector<int> renumbered(problem.size());
    for (int site = 0; site < problem.size(); ++site) {
        renumbered[site] = parts[root(site)].size();
        parts[root(site)].sites.push_back(problem.sites[site]);
    }
    for (int customer = 0; customer < problem.customers(); ++customer) {
        Problem& part = parts[root(problem.offers_to(customer).front().site)];
        for (const Offer& offer : problem.offers_to(customer))
            part.offers.push_back({offer.profit, renumbered[offer.site], offer.covers});
        finish_customer(part, problem.tolls[customer]);
    }
    std::erase_if(parts, [](const Problem& part) { return part.sites.empty(); });
    std::ranges::stable_sort(parts, {}, &Problem::size);
    return parts;
}

}  // namespace unfairloc::estimating

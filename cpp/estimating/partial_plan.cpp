#include "estimating/partial_plan.hpp"

#include <algorithm>
#include <stdexcept>

#include "model/play.hpp"

namespace unfairloc {

Terms restricted(Terms terms, const PartialPlan& partial) {
    const auto known = [&](int site) { return site >= 0 && site < std::ssize(terms.required); };
    if (!std::ranges::all_of(partial.open, known) || !std::ranges::all_of(partial.closed, known))
        throw std::invalid_argument("a partial plan has an unknown site");
    for (const int site : partial.open) terms.required[site] = true;
    for (const int site : partial.closed) terms.leader_cost[site] = kUnavailable;
    Plan least;
    for (int site = 0; site < std::ssize(terms.required); ++site) {
        if (terms.required[site]) least.open.push_back(site);
    }
    const auto allowed = [&](int site) { return available(terms.leader_cost[site]); };
    if (!std::ranges::all_of(least.open, allowed) || !within_limits(terms, least))
        throw std::invalid_argument("a partial plan has no legal completion");
    return terms;
}

std::vector<double> shares_of(const Sites& plan, int sites) {
    std::vector<double> shares(sites);
    for (const int site : plan) shares[site] = 1;
    return shares;
}

}  // namespace unfairloc

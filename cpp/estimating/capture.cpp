#include "estimating/capture.hpp"

#include <algorithm>
#include <stdexcept>

namespace unfairloc {

CaptureSets capture_sets(std::span<const std::int32_t> preferences, int sites, int customer,
                         int site) {
    if (site < 0 || site >= sites || customer < 0 || customer >= std::ssize(preferences) / sites)
        throw std::invalid_argument("no such customer or site");
    const auto order_of = [&](int who) {
        return preferences.subspan(std::size_t(who) * sites, sites);
    };
    std::vector<std::uint8_t> marks(sites);  // N(i), and the site itself
    for (const int other : order_of(customer)) {
        if (other < 0 || other >= sites) throw std::invalid_argument("an order has no such site");
        marks[other] = true;
        if (other == site) break;
    }
    const auto marked = [&](int other) { return other >= 0 && other < sites && marks[other]; };

    CaptureSets sets;
    for (int other = 0; other < sites; ++other) {
        if (marks[other]) sets.j2.try_emplace(other);
        if (!marks[other] || other == site) continue;
        sets.better.push_back(other);
        sets.j1.try_emplace(other);
    }
    // Most customers' orders leave the marked sites at their first place, which ends their turn.
    for (int other = 0; other < std::ssize(preferences) / sites; ++other) {
        const auto order = order_of(other);
        const auto outside = std::ranges::find_if_not(order, marked);
        const auto own = std::find(order.begin(), outside, site);
        if (own == outside) continue;
        sets.held.push_back(other);
        for (auto at = order.begin(); at != own; ++at) sets.j1[*at].push_back(other);
        for (auto at = order.begin(); at != outside; ++at) sets.j2[*at].push_back(other);
    }
    return sets;
}

}  // namespace unfairloc

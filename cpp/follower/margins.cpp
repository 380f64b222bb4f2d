#include "follower/margins.hpp"

#include <algorithm>
#include <numeric>

#include "follower/responder.hpp"
#include "model/presolve.hpp"

namespace unfairloc::follower {
namespace {

// Those of the sites that lie in the region, by their numbers there.
Sites within(const Sites& region, const Sites& sites) {
    Sites found;
    for (int at = 0; at < std::ssize(region); ++at) {
        if (std::ranges::binary_search(sites, region[at])) found.push_back(at);
    }
    return found;
}

}  // namespace

// Only the site's own region answers to its closing. The small regions go first.
std::vector<std::optional<Money>> closing_margins(const Market& market, const Play& play,
                                                  Deadline& deadline) {
    std::vector<Sites> parts = regions(market);
    if (market.follower_limited()) {
        parts.assign(1, Sites(market.sites()));
        std::iota(parts[0].begin(), parts[0].end(), 0);
    }
    std::ranges::reverse(parts);
    std::vector<std::optional<Money>> margins(play.plan.open.size());
    for (const Sites& sites : parts) {
        const Market part = submarket(market, sites);
        Play own{{within(sites, play.plan.open), within(sites, play.plan.protected_sites)},
                 within(sites, play.closed),
                 within(sites, play.opened)};
        settle(part, own);
        Responder responder(part);
        for (const int site : own.plan.open) {
            auto& margin = margins[std::ranges::lower_bound(play.plan.open, sites[site]) -
                                   play.plan.open.begin()];
            if (!available(part.closing_cost[site]) ||
                std::ranges::binary_search(own.plan.protected_sites, site)) {
                margin = kUnavailable;
            } else if (play.exact && std::ranges::binary_search(own.closed, site)) {
                margin = 0;
            } else if (play.exact && !deadline.expired()) {
                if (const auto profit = responder.profit_closing(own, site, deadline))
                    margin = own.follower_profit - *profit;
            }
        }
    }
    return margins;
}

}  // namespace unfairloc::follower

#include "leader/proof/interchange.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr int kMostExchanges = 4;

// The Leader's shares, but for the sites that are worth closing for these openings.
std::vector<float> blocking_shares(const Market& market, std::vector<float> shares,
                                   const std::vector<int>& slot) {
    std::vector<double> at_stake(market.sites());
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Index *order = market.order(customer), *end = order + market.follower_reach(customer);
        const Index* server = std::find_if(order, end, [&](int site) { return slot[site] >= 0; });
        for (const Index* site = order; server != end && site <= server; ++site)
            at_stake[*site] += double(market.follower_profits(customer)[server - order]);
    }
    for (int site = 0; site < market.sites(); ++site) {
        if (double(market.closing_cost[site]) <= at_stake[site]) shares[site] = 0;
    }
    return shares;
}

}  // namespace

std::int64_t interchange(const Market& market, const std::vector<float>& leading,
                         Deviation& deviation) {
    const int sites = market.sites();
    Sites& opened = deviation.opened;
    std::int64_t work = 0;
    std::vector<float> offers;
    for (int exchange = 0; exchange < kMostExchanges; ++exchange) {
        // A last slot stands for the room that the limit leaves, and for the rival's stores.
        std::vector<int> slot(sites, -1), own;
        const int spare = new_openings(market, opened);
        for (const int site : opened) {
            slot[site] = market.rival[site] ? spare : int(own.size());
            if (!market.rival[site]) own.push_back(site);
        }
        const std::vector<float> blocking = blocking_shares(market, leading, slot);
        std::vector<float> gain(sites), loss(spare + 1), regained(std::size_t(spare + 1) * sites);
        for (int customer = 0; customer < market.customers(); ++customer) {
            const Index* order = market.order(customer);
            float reached = 1, best = 0, second = 0;
            int server = spare;
            offers.clear();
            for (int place = 0; place < market.follower_reach(customer) && second == 0; ++place) {
                if ((reached -= blocking[order[place]]) <= 0) break;
                offers.push_back(reached * float(market.follower_profits(customer)[place]));
                if (slot[order[place]] < 0) continue;
                second = std::min(best, offers.back());
                if (offers.back() > best) best = offers.back(), server = slot[order[place]];
            }
            loss[server] += best - second;
            for (std::size_t place = 0; place < offers.size(); ++place) {
                gain[order[place]] += std::max(0.f, offers[place] - best);
                regained[server * sites + order[place]] +=
                    std::clamp(offers[place], second, best) - second;
            }
            work += 2 * std::ssize(offers) + 10;
        }
        float top = 0;
        int in = -1, out = -1;
        for (int at = 0; at < spare + (spare < market.follower_limit); ++at) {
            for (int site = 0; site < sites; ++site) {
                if (slot[site] >= 0 || !available(market.follower_cost[site])) continue;
                float net = gain[site] - float(market.follower_cost[site]);
                if (at < spare)
                    net += regained[at * sites + site] - loss[at] +
                           float(market.follower_cost[own[at]]);
                if (net > top) top = net, in = site, out = at;
            }
        }
        work += std::ssize(regained);
        if (in < 0) break;
        if (out < spare) set_member(opened, own[out], false);
        set_member(opened, in, true);
    }
    return work;
}

}  // namespace unfairloc::leader

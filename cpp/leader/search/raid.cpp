#include "leader/search/raid.hpp"

#include <algorithm>
#include <map>

#include "model/union_find.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kMostSitesAlone = 16;
constexpr int kWallsPerSite = 3;

// Keeps each customer's offers up to the `most_walls`-th site of the plan that was learnt from.
std::shared_ptr<const Raid> make_raid(const Market& market, Sites sites, bool alone,
                                      const std::vector<Owner>& owners, int most_walls) {
    Raid raid{std::move(sites), alone, {}};
    std::vector<std::uint8_t> member(market.sites());
    for (const int site : raid.sites) member[site] = true;
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Money* profits = market.follower_profits(customer);
        Money best = 0;
        int walls = 0;
        for (int place = 0; place < market.follower_reach(customer) && walls <= most_walls;
             ++place) {
            const int site = market.order(customer)[place];
            walls += owners[site] == Owner::kLeader;
            if (member[site] && profits[place] > best)
                raid.offers.push_back({customer, place, best = profits[place]});
        }
    }
    return std::make_shared<const Raid>(std::move(raid));
}

}  // namespace

RaidList learn_raids(const Market& market, const Play& expected, const Play& better) {
    const std::vector<Owner> before = site_owners(market, expected);
    const std::vector<Owner> after = site_owners(market, better);
    UnionFind linked(market.sites());
    std::vector<std::uint8_t> raiding(market.sites());
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Service was = serve(market, before, customer), is = serve(market, after, customer);
        if (is.owner != Owner::kFollower || is.server < 0 ||
            (was.owner == Owner::kFollower && was.server == is.server))
            continue;
        raiding[is.server] = true;
        const auto join = [&](int site) { linked.join(site, is.server); };
        if (was.owner == Owner::kFollower && was.server >= 0 && after[was.server] != was.owner)
            join(was.server);
        for (const Index* site = market.order(customer);; ++site) {
            if (before[*site] == Owner::kLeader) join(*site);
            if (*site == is.server) break;
        }
    }
    std::map<int, Sites> regions;
    for (int site = 0; site < market.sites(); ++site) {
        if (raiding[site]) regions[linked.find(site)].push_back(site);
    }
    RaidList raids;
    const bool small =
        new_openings(market, better.opened) <= kMostSitesAlone || market.follower_limited();
    if (small) raids.push_back(make_raid(market, better.opened, true, after, market.sites()));
    for (auto& [root, sites] : regions) {
        if (!market.follower_limited() && !(small && sites == better.opened))
            raids.push_back(make_raid(market, std::move(sites), false, after, kWallsPerSite));
    }
    return raids;
}

}  // namespace unfairloc::leader

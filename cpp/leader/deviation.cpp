#include "leader/deviation.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "model/random.hpp"
#include "model/union_find.hpp"

namespace unfairloc::leader {
namespace {

// A larger response is too particular to one plan to be worth trying as a whole.
constexpr int kMostOpeningsAlone = 16;

}  // namespace

std::uint64_t Deviation::hash() const {
    std::uint64_t sum = alone;
    for (const int site : opened) sum += Random::mix(2 * std::uint64_t(site) + 1);
    for (const int site : cleared) sum += Random::mix(2 * std::uint64_t(site) + 2);
    return sum;
}

void Deviation::check(const Market& market) const {
    const auto known = [&](int site) { return site >= 0 && site < market.sites(); };
    const auto open = [&](int site) {
        return known(site) && available(market.follower_cost[site]);
    };
    if (!std::ranges::all_of(opened, open) || !std::ranges::all_of(cleared, known) ||
        std::max(std::ssize(opened), std::ssize(cleared)) > market.sites())
        throw std::invalid_argument("a cut does not belong to this instance");
}

std::vector<Deviation> deviations_between(const Market& market, const Play& expected,
                                          const Play& better) {
    std::vector<Deviation> found;
    const bool small =
        new_openings(market, better.opened) <= kMostOpeningsAlone || market.follower_limited();
    if (small) found.push_back({true, better.opened, {}});
    if (market.follower_limited()) return found;

    // A customer who is served anew ties its server to the one given up and to the sites closed.
    const std::vector<Owner> before = site_owners(market, expected);
    const std::vector<Owner> after = site_owners(market, better);
    UnionFind linked(market.sites());
    std::vector<std::pair<int, int>> involved;  // a server, and a site that it needs cleared
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Service was = serve(market, before, customer), is = serve(market, after, customer);
        if (is.owner != Owner::kFollower || is.server < 0 ||
            (was.owner == Owner::kFollower && was.server == is.server))
            continue;
        if (was.owner == Owner::kFollower && was.server >= 0 && after[was.server] != was.owner) {
            linked.join(was.server, is.server);
            involved.emplace_back(is.server, was.server);
        }
        for (const Index* site = market.order(customer);; ++site) {
            if (before[*site] == Owner::kLeader) linked.join(*site, is.server);
            if (*site == is.server || after[*site] == Owner::kNobody)
                involved.emplace_back(is.server, *site);
            if (*site == is.server) break;
        }
    }
    for (auto& [server, site] : involved) server = linked.find(server);
    std::ranges::sort(involved);
    involved.erase(std::ranges::unique(involved).begin(), involved.end());
    std::map<int, Deviation> areas;
    for (const auto& [area, site] : involved) {
        areas[area].cleared.push_back(site);
        if (after[site] == Owner::kFollower) areas[area].opened.push_back(site);
    }
    for (auto& [area, deviation] : areas) {
        if (!(small && deviation.opened == better.opened)) found.push_back(std::move(deviation));
    }
    return found;
}

std::size_t CutPool::add(Deviation deviation, std::size_t capacity) {
    auto cut = std::ranges::find_if(cuts, [&](const Cut& known) {
        return known.deviation.alone == deviation.alone &&
               known.deviation.opened == deviation.opened;
    });
    if (cut == cuts.end()) {
        cut = cuts.empty() || cuts.size() < capacity
                  ? cuts.emplace(cuts.end())
                  : std::ranges::max_element(cuts, {}, &Cut::misses);
    }
    *cut = {std::move(deviation)};
    return cut - cuts.begin();
}

CutPool CutPool::best(std::size_t count) const {
    CutPool pool = *this;
    std::ranges::stable_sort(pool.cuts, {}, &Cut::misses);
    pool.cuts.resize(std::min(count, cuts.size()));
    return pool;
}

void CutPool::check(const Market& market) const {
    for (const Cut& cut : cuts) cut.deviation.check(market);
}

}  // namespace unfairloc::leader

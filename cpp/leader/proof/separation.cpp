#include "leader/proof/separation.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr double kLeastShare = 0.02;  // a site that may be the Leader's is never free to clear
constexpr double kLeastFlow = 0.03;
constexpr int kMostWalls = 12;  // before an offer; a sure one counts as three

}  // namespace

Separator::Separator(const Market& market, const Program& program, const Sweeper& sweeper)
    : market_(market),
      program_(program),
      sweeper_(sweeper),
      siege_(market.sites()),
      clearing_cost_(market.sites()),
      opened_(market.sites()) {}

double Separator::flow(const Forest::Step& step, int lane) const {
    return has_lane(step.lanes, lane) ? sweeper_.value(step.column_of(lane)) : 0;
}

// Clearing a site means closing the Leader's share of it, and giving up the Follower's.
void Separator::begin() {
    const Forest& forest = program_.forest();
    for (int site = 0; site < market_.sites(); ++site) {
        const double leading = sweeper_.value(forest.site_column(site, kLeaderLane));
        const double following = sweeper_.value(forest.site_column(site, kFollowerLane));
        const bool closable = program_.domains()[site] & kMayStandBare;
        clearing_cost_[site] =
            (leading + kLeastShare * bool(program_.domains()[site] & kMayLead)) *
                double(std::min(closable ? market_.closing_cost[site] : kUnavailable,
                                market_.total())) -
            following * double(std::min(market_.follower_cost[site], market_.total()));
    }
    for (int customer = 0; customer < market_.customers(); ++customer) {
        for (const Forest::Step& step : forest.walk(customer)) {
            if (step.site != Forest::kNoSite)
                clearing_cost_[step.site] += flow(step, kFollowerLane) * double(step.most_follower);
        }
    }
}

Siege::Set Separator::target(int site) {
    return opened_[site] ? 0 : siege_.target(site, [&] { return clearing_cost_[site]; });
}

// Lists the prizes that a rise in a customer's best offer brings; returns what needs no clearing.
double Separator::add_offer(const Contact& offer, double rise) {
    const std::span<const Forest::Step> walk = program_.forest().walk(offer.customer);
    const Index* order = market_.order(offer.customer);
    double sure = 0;
    const auto add = [&](Siege::Set needs, double amount) {
        if (needs == 0) sure += amount;
        if (needs != 0 && needs != Siege::kOutOfReach) siege_.add_prize(needs, amount);
    };
    int place = offer.place, sure_walls = 0;
    Siege::Set walls = 0;
    for (auto step = walk.rbegin(); step != walk.rend(); ++step) {
        const double leading = flow(*step, kLeaderLane), following = flow(*step, kFollowerLane);
        if (leading + following < kLeastFlow) continue;
        if (step->place > offer.place) {
            const double had = std::min(rise, double(step->most_follower));
            sure += leading * rise + following * (rise - had);
            if (following > kLeastFlow && step->site != Forest::kNoSite)
                add(target(step->site), following * had);
        } else if (step->site != Forest::kNoSite) {
            for (; place > step->place; --place) {
                const Domain domain = program_.domains()[order[place]];
                if (!(domain & kMayLead)) continue;
                if ((sure_walls += surely(domain, kMayLead) ? 3 : 1) > kMostWalls) return sure;
                walls |= target(order[place]);
            }
            add(walls | target(step->site), (leading + following) * rise);
        }
    }
    return sure;
}

std::optional<std::pair<double, Deviation>> Separator::propose(std::span<const int> sites,
                                                               std::span<const Contact> offers) {
    siege_.clear();
    double gain = 0;
    for (const int site : sites) {
        opened_[site] = true;
        gain -= double(market_.follower_cost[site]) + clearing_cost_[site];
    }
    Money had = 0;
    for (std::size_t at = 0; at < offers.size(); ++at) {
        if (at == 0 || offers[at - 1].customer != offers[at].customer) had = 0;
        if (offers[at].follower_profit > had)
            gain += add_offer(offers[at], double(offers[at].follower_profit - had));
        had = offers[at].follower_profit;
    }
    for (const int site : sites) opened_[site] = false;
    const auto [plunder, cleared] = siege_.choose();
    if (gain + plunder <= 0 || (cleared == 0 && sites.size() == 1)) return std::nullopt;
    Deviation raid{
        Deviation::Kind::kRaid, {sites.begin(), sites.end()}, {sites.begin(), sites.end()}};
    siege_.for_each_site(cleared, [&](int site) { raid.cleared.push_back(site); });
    return std::pair(gain + plunder, std::move(raid));
}

}  // namespace unfairloc::leader

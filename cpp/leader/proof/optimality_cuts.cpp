#include "leader/proof/optimality_cuts.hpp"

#include <algorithm>
#include <utility>

namespace unfairloc::leader {

CutWriter::CutWriter(const Market& market, const Catchments& catchments, Program& program)
    : market_(market),
      catchments_(catchments),
      program_(program),
      network_(program.network()),
      marks_(market.sites()),
      affected_(market.customers()),
      at_stake_(market.sites()),
      with_follower_(market.sites() + 1),
      with_leader_(market.sites() + 1),
      blocking_(market.sites()),
      probing_(market.sites()) {}

void CutWriter::begin() {
    int possible = 0;
    for (int site = 0; site < market_.sites(); ++site)
        possible += domain(site) & kMayFollow && !market_.rival[site];
    room_ = market_.follower_limited() ? std::max(0, market_.follower_limit - possible) : kMaxSites;
    // Outside a block the Follower may have used all of its limit.
    if (!program_.whole() && market_.follower_limit < kMaxSites) room_ = 0;
    farthest_ = 0;
    for (int customer = 0; customer < market_.customers(); ++customer)
        farthest_ = std::max(farthest_, network_.horizon(customer));
}

// The best offer past `place` that the Follower surely has and surely reaches after the deviation.
Money CutWriter::offer_behind(int customer, int place) const {
    const Index* order = market_.order(customer);
    Money best = 0;
    for (++place; place < market_.follower_reach(customer); ++place) {
        const int site = order[place];
        if (marks_[site] & kOpened || (domain(site) == kMayFollow && !marks_[site])) {
            best = std::max(best, market_.follower_profits(customer)[place]);
            if (market_.falling(customer)) break;
        } else if (domain(site) & kMayLead && !marks_[site]) {
            break;
        }
    }
    return best;
}

bool CutWriter::write(const Deviation& deviation, const std::vector<float>& leading) {
    if (deviation.alone && !program_.whole()) return false;  // it gives up sites anywhere
    for (const int site : deviation.cleared) marks_[site] = kCleared;
    for (const int site : deviation.opened) marks_[site] = kCleared | kOpened;
    const bool added = !deviation.alone ? write_local(deviation) : write_alone(deviation, leading);
    for (const int site : deviation.cleared) marks_[site] = 0;
    for (const int site : deviation.opened) marks_[site] = 0;
    return added;
}

// Where closing the site would cost more than all that depends on it, or is impossible, the
// Follower can leave it standing and forgo that much.
void CutWriter::add_closing_cost(int site, Money at_stake) {
    const Money cost = std::min(market_.closing_cost[site], at_stake);
    program_.add_site(site, kLeaderLane, -cost);
    program_.add_protection(site, cost - at_stake);
}

// Writes a lower bound on the change in what the customer pays the Follower, for each way in which
// its walk can end. `may_lose` says that its present server could be among the sites given up.
void CutWriter::write_affected_customer(int customer, bool may_lose) {
    const std::span<const FlowNetwork::Step> walk = network_.walk(customer);
    const Index* order = market_.order(customer);
    const Money* profits = market_.follower_profits(customer);
    const bool falling = market_.falling(customer);
    Money before = 0, most = 0;
    int place = 0;
    for (std::size_t at = 0; at < walk.size(); ++at) {
        const FlowNetwork::Step& step = walk[at];
        for (; place < step.place; ++place) {
            if (marks_[order[place]] & kOpened) before = std::max(before, profits[place]);
        }
        Money leader = before, follower = before;
        bool loses = may_lose;
        if (step.site != FlowNetwork::kNoSite) {
            const std::uint8_t mark = marks_[step.site];
            const Money own = profits[step.place];
            const bool looks_behind = !falling || (mark == kCleared && before == 0);
            const Money behind = looks_behind ? offer_behind(customer, step.place) : 0;
            if (mark) leader = std::max({before, mark & kOpened ? own : 0, behind});
            follower = std::max({before, mark == kCleared ? 0 : own, behind});
            loses = loses && (!falling || mark == kCleared);
        } else if (!falling || before == 0) {
            leader = follower = std::max(before, offer_behind(customer, step.place - 1));
        }
        const Money change = follower - step.most_follower;
        with_leader_[at] = leader;
        with_follower_[at] = loses ? change : std::max<Money>(0, change);
        most = std::max({most, leader, follower});
    }
    program_.add_walk(customer, with_follower_.data(), with_leader_.data());
    for (place = 0; most > 0 && place < market_.follower_reach(customer); ++place) {
        const int site = order[place];
        if (marks_[site]) at_stake_[site] += most;
        if (place > walk.back().place && !marks_[site] && domain(site) & kMayLead) break;
    }
}

bool CutWriter::write_local(const Deviation& deviation) {
    int more = 0;
    bool gives_up = false, surely_adds = false;
    for (const int site : deviation.cleared) {
        const bool opened = marks_[site] & kOpened;
        if (!opened && !program_.complete(site)) return false;
        if (!market_.rival[site]) more += opened - (domain(site) == kMayFollow);
        gives_up |= !opened && domain(site) & kMayFollow;
        surely_adds |= opened && !(domain(site) & kMayFollow);
    }
    if (!has_room(more)) return false;

    for (const int site : deviation.cleared) {
        const bool losing = marks_[site] == kCleared && domain(site) & kMayFollow;
        if (marks_[site] == kCleared && domain(site) == kMayBeEmpty) continue;
        for (const auto& [customer, place, profit] : catchments_.of(site)) {
            if (place > farthest_) break;
            if (place > network_.horizon(customer)) continue;
            if (!affected_[customer]) customers_.push_back(customer);
            affected_[customer] |= losing ? 3 : 1;
        }
    }
    for (const int customer : customers_)
        write_affected_customer(customer, std::exchange(affected_[customer], 0) == 3);
    customers_.clear();

    for (const int site : deviation.cleared) {
        const Money at_stake = std::exchange(at_stake_[site], 0);
        add_closing_cost(site, at_stake);
        program_.add_site(site, kFollowerLane, market_.follower_cost[site]);
        if (marks_[site] & kOpened) program_.add_constant(-market_.follower_cost[site]);
        if (domain(site) & kMayLead)
            surely_adds &=
                market_.closing_cost[site] <= at_stake && !(domain(site) & kMayBeProtected);
    }
    program_.add_constant(surely_adds && !gives_up);
    return program_.end_row(key(deviation));
}

// The flow that reaches the first opened site of a customer's, and finds no Leader there.
void CutWriter::add_arrivals(int customer) {
    const std::span<const FlowNetwork::Step> walk = network_.walk(customer);
    const auto step = std::ranges::find_if(walk, [&](const FlowNetwork::Step& one) {
        return one.site != FlowNetwork::kNoSite && marks_[one.site];
    });
    for (const int lane : {kEmptyLane, kFollowerLane}) {
        if (step != walk.end() && has_lane(step->lanes, lane))
            program_.add(step->column_of(lane), market_.follower_profits(customer)[step->place]);
    }
}

// Each rise in a customer's best offer is earned unless a Leader's site stands before it, and each
// such site costs the Follower the smaller of closing it and all the rises behind it. Counting only
// some of the rises is valid too: it counts those that the guess leaves unblocked. A customer with
// none still pays where its walk arrives, or the Leader could buy slack by giving such customers
// away.
bool CutWriter::write_alone(const Deviation& deviation, const std::vector<float>& leading) {
    program_.add_follower_profit(-1);
    const auto may_close = [&](int site) { return available(market_.closing_cost[site]); };
    bool settled = false;
    for (int site = 0; site < market_.sites(); ++site) {
        const float share = surely(domain(site), kMayLead) ? 1 : leading[site];
        blocking_[site] =
            domain(site) & kMayLead && (!may_close(site) || domain(site) == kMayBeProtected) ? share
                                                                                             : 0;
    }
    Money revenue = 0;
    for (int round = 0; round < 2 && !settled; ++round) {
        revenue = 0;
        std::ranges::fill(at_stake_, 0);
        for (int customer = 0; customer < market_.customers(); ++customer) {
            const Index* order = market_.order(customer);
            const Money* profits = market_.follower_profits(customer);
            const bool falling = market_.falling(customer);
            Money best = 0;
            float blocked = 0;
            int last = -1;
            for (int place = 0; place < market_.follower_reach(customer); ++place) {
                if ((blocked += blocking_[order[place]]) >= 0.999f) break;
                with_leader_[place] = best;
                if (!marks_[order[place]] || profits[place] <= best) continue;
                best = profits[last = place];
                if (falling) break;
            }
            revenue += best;
            affected_[customer] = best == 0;
            for (int place = 0; place <= last; ++place)
                at_stake_[order[place]] += best - with_leader_[place];
        }
        settled = true;
        for (int site = 0; site < market_.sites(); ++site) {
            if (!(domain(site) & kMayLead) || blocking_[site] > 0 || !may_close(site) ||
                market_.closing_cost[site] <= at_stake_[site])
                continue;
            blocking_[site] = surely(domain(site), kMayLead) ? 1 : leading[site];
            settled = false;
        }
    }
    for (int site = 0; site < market_.sites(); ++site)
        add_closing_cost(site, std::exchange(at_stake_[site], 0));
    for (int customer = 0; customer < market_.customers(); ++customer) {
        if (std::exchange(affected_[customer], 0) && market_.follower_limited())
            add_arrivals(customer);
    }
    for (const int site : deviation.opened) revenue -= market_.follower_cost[site];
    program_.add_constant(revenue);
    return program_.end_row(key(deviation));
}

}  // namespace unfairloc::leader

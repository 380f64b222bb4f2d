#include "leader/search/deviation_gain.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace unfairloc::leader {

DeviationGain::DeviationGain(const Market& market, const Catchments& catchments,
                             const PlayState& state)
    : market_(market),
      catchments_(catchments),
      play_(state),
      blockers_(market.customers()),
      closure_(market.sites()),
      opening_(market.sites()),
      regained_(market.sites()) {}

// Finds the Leader's sites along the customer's order, up to the place `end` or `most` + 1 of them.
inline const DeviationGain::Blockers& DeviationGain::scan(int customer, int end, int most) {
    Blockers& blockers = blockers_[customer];
    if (blockers.epoch != epoch_) blockers.epoch = epoch_, blockers.count = blockers.scanned = 0;
    int count = blockers.count, place = blockers.scanned;
    if (count > most) return blockers;
    const Index* order = market_.order(customer);
    for (; place < end && count <= most; ++place) {
        blockers.found[count] = {static_cast<Index>(place), order[place]};
        count += leads(play_.use(order[place]));
    }
    blockers.count = static_cast<Index>(count);
    blockers.scanned = static_cast<Index>(place);
    return blockers;
}

// The Leader's sites at the offer's place or before it; out of reach if they are over `most`. Loops
// of unforeseeable length cost more than the work in them, so a few blockers are read without any.
inline MaxClosureHeuristic::Set DeviationGain::blockers_of(const Contact& offer, int most) {
    const auto bit = [&](int site) {
        return closure_.target(site, [&]() -> std::optional<double> {
            if (!closable(site)) return std::nullopt;
            return double(market_.closing_cost[site] +
                          opening_[site] * market_.follower_cost[site]);
        });
    };
    const bool few = most == kFewBlockers;
    const Blockers& blockers =
        scan(offer.customer, few ? market_.reach(offer.customer) : offer.place + 1, most);
    const auto blocks = [&](int at) {
        return (at < blockers.count) & (blockers.found[at].place <= offer.place);
    };
    if (blocks(most)) return MaxClosureHeuristic::kOutOfReach;
    MaxClosureHeuristic::Set bits = 0;
    if (few) {
        bool known = true;
        for (int at = 0; at < kFewBlockers; ++at) {
            const auto set = closure_.known_target(blockers.found[at].site);
            bits |= set & -MaxClosureHeuristic::Set(blocks(at));
            known &= !blocks(at) | (set != 0);
        }
        if (known) return bits;
    }
    for (int at = 0; blocks(at); ++at) bits |= bit(blockers.found[at].site);
    return bits;
}

// Lists the prizes behind blockers; returns the revenue to be had without closing anything.
Money DeviationGain::gather(bool alone, std::span<const Contact> offers, int most_blockers) {
    closure_.clear();
    needs_.resize(offers.size());
    Money unopposed = 0, had = 0;
    for (std::size_t at = 0; at < offers.size(); ++at) {
        const Contact& offer = offers[at];
        if (at == 0 || offers[at - 1].customer != offer.customer)
            had = alone ? 0 : play_.customer(offer.customer).best;
        needs_[at] = blockers_of(offer, most_blockers);
        if (offer.follower_profit <= had || needs_[at] == MaxClosureHeuristic::kOutOfReach)
            continue;
        if (needs_[at] == 0) unopposed += offer.follower_profit - had;
        if (needs_[at] != 0) closure_.add_prize(needs_[at], double(offer.follower_profit - had));
        had = offer.follower_profit;
    }
    work_ += 4 * std::ssize(offers);
    return unopposed;
}

// Gives up from `least` to `most` of the Follower's other sites, where the deviation leaves them
// idle. Each saving is reckoned as if the others stayed, so `overlap` must correct their sum.
Money DeviationGain::give_up(std::span<const Contact> offers, MaxClosureHeuristic::Set closed,
                             int least, int most) {
    savings_.clear();
    for (std::size_t at = 0; at < offers.size();) {
        const PlayState::Customer& customer = play_.customer(offers[at].customer);
        Money reached = 0;
        for (const int index = offers[at].customer;
             at < offers.size() && offers[at].customer == index; ++at) {
            if ((needs_[at] & ~closed) == 0) reached = offers[at].follower_profit;
        }
        if (customer.server < 0 || reached <= customer.second) continue;
        if (regained_[customer.server] == 0) savings_.emplace_back(0, customer.server);
        regained_[customer.server] +=
            std::max<Money>(1, std::min(reached, customer.best) - customer.second);
    }
    for (int site = 0; least > 0 && site < market_.sites(); ++site) {
        if (play_.use(site) == Use::kFollower && regained_[site] == 0)
            savings_.emplace_back(0, site);
    }
    for (auto& [saving, site] : savings_)
        saving =
            market_.follower_cost[site] - play_.exit_loss(site) + std::exchange(regained_[site], 0);
    std::erase_if(savings_, [&](const auto& entry) {
        return opening_[entry.second] || market_.rival[entry.second];
    });
    if (std::ssize(savings_) < least) return -kUnavailable;
    std::ranges::sort(savings_, std::greater());
    Money total = 0;
    for (const auto& [saving, site] : savings_) {
        const auto count = std::ssize(yield_.given_up);
        if (count >= most || (count >= least && saving <= 0)) break;
        total += saving;
        yield_.given_up.push_back(site);
    }
    return total;
}

// What the Follower loses beyond that where it gives up both of a customer's best two sites.
Money DeviationGain::overlap(std::span<const Contact> offers,
                             MaxClosureHeuristic::Set closed) const {
    const auto given_up = [&](int site) { return std::ranges::count(yield_.given_up, site) > 0; };
    Money loss = 0;
    for (const int site : yield_.given_up) {
        for (const Contact& contact : catchments_.of(site)) {
            const PlayState::Customer& customer = play_.customer(contact.customer);
            if (customer.server != site || !given_up(customer.runner_up)) continue;
            Money reached = 0;
            for (auto offer =
                     std::ranges::lower_bound(offers, contact.customer, {}, &Contact::customer);
                 offer != offers.end() && offer->customer == contact.customer; ++offer) {
                if ((needs_[offer - offers.begin()] & ~closed) == 0)
                    reached = offer->follower_profit;
            }
            loss += std::max<Money>(0, customer.second - reached);
        }
    }
    return loss;
}

// The gain from closing every site of the Leader's and having only these. The heuristic holds too
// few sites to see that against a dense plan.
Money DeviationGain::close_all(std::span<const int> sites, std::span<const Contact> offers) const {
    Money gain = -play_.follower_profit();
    for (int site = 0; site < market_.sites(); ++site) {
        if (!leads(play_.use(site))) continue;
        if (!closable(site)) return -1;
        gain -= market_.closing_cost[site];
    }
    for (const int site : sites) gain -= market_.follower_cost[site];
    for (std::size_t at = 0; at < offers.size(); ++at) {
        if (at + 1 == offers.size() || offers[at + 1].customer != offers[at].customer)
            gain += offers[at].follower_profit;
    }
    return gain;
}

const DeviationGain::Yield& DeviationGain::value(std::span<const int> sites, bool alone,
                                                 std::span<const Contact> offers,
                                                 int most_blockers) {
    Money gain = alone ? -play_.follower_profit() : 0;
    int added = 0;
    for (const int site : sites) {
        opening_[site] = true;
        if (play_.use(site) == Use::kFollower && !alone) continue;
        ++added;
        if (!leads(play_.use(site))) gain -= market_.follower_cost[site];
    }
    gain += gather(alone, offers, most_blockers);
    const auto [won, closed] = closure_.choose();
    gain += static_cast<Money>(won);
    yield_.closed.clear();
    yield_.given_up.clear();
    closure_.for_each_site(closed, [&](int site) { yield_.closed.push_back(site); });
    if (!alone && play_.follower_sites() > 0 && added > 0 && (closed != 0 || sites.size() > 1)) {
        const int over = added - play_.follower_room();
        gain += give_up(offers, closed, over, added);
        if (gain >= 0 && yield_.given_up.size() > 1) gain -= overlap(offers, closed);
    } else if (closed == 0 && !alone) {
        gain = -1;  // the play's Follower has tried this already
    }
    if (const Money all = alone ? close_all(sites, offers) : -1; all > std::max<Money>(gain, -1)) {
        gain = all;
        yield_.closed.clear();
        for (int site = 0; site < market_.sites(); ++site) {
            if (leads(play_.use(site))) yield_.closed.push_back(site);
        }
    }
    yield_.gain = gain;
    for (const int site : sites) opening_[site] = false;
    return yield_;
}

}  // namespace unfairloc::leader

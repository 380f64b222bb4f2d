#include "leader/search/raider.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace unfairloc::leader {

Raider::Raider(const Market& market, const Catchments& catchments, const Board& board)
    : market_(market),
      catchments_(catchments),
      board_(board),
      walls_(market.customers()),
      siege_(market.sites()),
      raiding_(market.sites()),
      regained_(market.sites()) {}

// How many of the Leader's sites stand at the offer's place or before it; more than `most` if many.
inline int Raider::walls_before(const Contact& offer, int most) {
    Walls& walls = walls_[offer.customer];
    if (walls.epoch != epoch_) walls.epoch = epoch_, walls.count = walls.scanned = 0;
    const Index* order = market_.order(offer.customer);
    int count = walls.count, place = walls.scanned;
    for (; place <= offer.place && count <= most; ++place) {
        walls.places[count] = static_cast<Index>(place);
        count += leads(board_.use(order[place]));
    }
    walls.count = static_cast<Index>(count);
    walls.scanned = static_cast<Index>(place);
    while (count > 0 && walls.places[count - 1] > offer.place) --count;
    return count;
}

inline Siege::Set Raider::wall_bits(int customer, int count) {
    Siege::Set bits = 0;
    for (int at = 0; at < count; ++at) {
        const int site = market_.order(customer)[walls_[customer].places[at]];
        if (!closable(site)) return Siege::kOutOfReach;
        bits |= siege_.target(site, [&] {
            return double(market_.closing_cost[site] +
                          raiding_[site] * market_.follower_cost[site]);
        });
    }
    return bits;
}

// Lists the prizes behind walls; returns the revenue to be had without closing anything.
Money Raider::gather(bool alone, std::span<const Contact> offers, int most_walls) {
    siege_.clear();
    needs_.resize(offers.size());
    Money unopposed = 0, had = 0;
    for (std::size_t at = 0; at < offers.size(); ++at) {
        const Contact& offer = offers[at];
        if (at == 0 || offers[at - 1].customer != offer.customer)
            had = alone ? 0 : board_.customer(offer.customer).best;
        const int count = walls_before(offer, most_walls);
        needs_[at] = count > most_walls ? Siege::kOutOfReach : wall_bits(offer.customer, count);
        if (offer.follower_profit <= had || needs_[at] == Siege::kOutOfReach) continue;
        if (count == 0) unopposed += offer.follower_profit - had;
        if (count > 0) siege_.add_prize(needs_[at], double(offer.follower_profit - had));
        had = offer.follower_profit;
    }
    work_ += 4 * std::ssize(offers);
    return unopposed;
}

// Gives up from `least` to `most` of the Follower's other sites, where the raid leaves them idle.
// Each saving is reckoned as if the others stayed, so `overlap` must correct their sum.
Money Raider::give_up(std::span<const Contact> offers, Siege::Set closed, int least, int most) {
    savings_.clear();
    for (std::size_t at = 0; at < offers.size();) {
        const Board::Customer& customer = board_.customer(offers[at].customer);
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
        if (board_.use(site) == Use::kFollower && regained_[site] == 0)
            savings_.emplace_back(0, site);
    }
    for (auto& [saving, site] : savings_)
        saving = market_.follower_cost[site] - board_.exit_loss(site) +
                 std::exchange(regained_[site], 0);
    std::erase_if(savings_, [&](const auto& entry) {
        return raiding_[entry.second] || market_.rival[entry.second];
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
Money Raider::overlap(std::span<const Contact> offers, Siege::Set closed) const {
    const auto given_up = [&](int site) { return std::ranges::count(yield_.given_up, site) > 0; };
    Money loss = 0;
    for (const int site : yield_.given_up) {
        for (const Contact& contact : catchments_.of(site)) {
            const Board::Customer& customer = board_.customer(contact.customer);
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

// The gain from closing every site of the Leader's and having only these. A siege holds too few
// sites to see that against a dense plan.
Money Raider::wipe_out(std::span<const int> sites, std::span<const Contact> offers) const {
    Money gain = -board_.follower_profit();
    for (int site = 0; site < market_.sites(); ++site) {
        if (!leads(board_.use(site))) continue;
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

const Raider::Yield& Raider::value(std::span<const int> sites, bool alone,
                                   std::span<const Contact> offers, int most_walls) {
    Money gain = alone ? -board_.follower_profit() : 0;
    int added = 0;
    for (const int site : sites) {
        raiding_[site] = true;
        if (board_.use(site) == Use::kFollower && !alone) continue;
        ++added;
        if (!leads(board_.use(site))) gain -= market_.follower_cost[site];
    }
    gain += gather(alone, offers, most_walls);
    const auto [plunder, closed] = siege_.choose();
    gain += static_cast<Money>(plunder);
    yield_.closed.clear();
    yield_.given_up.clear();
    siege_.for_each_site(closed, [&](int site) { yield_.closed.push_back(site); });
    if (!alone && board_.follower_sites() > 0 && added > 0 && (closed != 0 || sites.size() > 1)) {
        const int over = added - board_.follower_room();
        gain += give_up(offers, closed, over, added);
        if (gain >= 0 && yield_.given_up.size() > 1) gain -= overlap(offers, closed);
    } else if (closed == 0 && !alone) {
        gain = -1;  // the board's Follower has tried this already
    }
    if (const Money all = alone ? wipe_out(sites, offers) : -1; all > std::max<Money>(gain, -1)) {
        gain = all;
        yield_.closed.clear();
        for (int site = 0; site < market_.sites(); ++site) {
            if (leads(board_.use(site))) yield_.closed.push_back(site);
        }
    }
    yield_.gain = gain;
    for (const int site : sites) raiding_[site] = false;
    return yield_;
}

}  // namespace unfairloc::leader

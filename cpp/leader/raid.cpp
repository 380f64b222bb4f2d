#include "leader/raid.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

namespace unfairloc::leader {
namespace {

constexpr std::uint64_t kOutOfReach = ~std::uint64_t{0};
constexpr int kMostTargets = 63;  // one bit is spare, so that no closing satisfies kOutOfReach

template <typename Visit>
void for_each_bit(std::uint64_t bits, Visit visit) {
    for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

}  // namespace

Raider::Raider(const Market& market, const Board& board)
    : market_(market),
      board_(board),
      walls_(market.customers()),
      bit_of_(market.sites(), -1),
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

inline std::uint64_t Raider::wall_bits(int customer, int count) {
    std::uint64_t bits = 0;
    for (int at = 0; at < count; ++at) {
        const int site = market_.order(customer)[walls_[customer].places[at]];
        if (bit_of_[site] < 0) {
            if (board_.use(site) == Use::kShielded || !available(market_.closing_cost[site]) ||
                std::ssize(targets_) == kMostTargets)
                return kOutOfReach;
            bit_of_[site] = static_cast<int>(targets_.size());
            targets_.push_back(site);
        }
        bits |= std::uint64_t{1} << bit_of_[site];
    }
    return bits;
}

// Lists the prizes behind walls; returns the revenue to be had without closing anything.
Money Raider::gather(bool alone, std::span<const Contact> offers, int most_walls) {
    prizes_.clear();
    needs_.resize(offers.size());
    Money unopposed = 0, had = 0;
    for (std::size_t at = 0; at < offers.size(); ++at) {
        const Contact& offer = offers[at];
        if (at == 0 || offers[at - 1].customer != offer.customer)
            had = alone ? 0 : board_.customer(offer.customer).best;
        const int count = walls_before(offer, most_walls);
        needs_[at] = count > most_walls ? kOutOfReach : wall_bits(offer.customer, count);
        if (offer.follower_profit <= had || needs_[at] == kOutOfReach) continue;
        if (count == 0) unopposed += offer.follower_profit - had;
        if (count > 0) prizes_.push_back({needs_[at], offer.follower_profit - had});
        had = offer.follower_profit;
    }
    work_ += std::ssize(offers);
    return unopposed;
}

// Starts from closing every target and spares them, the least rewarding first, keeping the best
// set seen. Closings only help each other, so one that does not pay now never will.
std::pair<Money, std::uint64_t> Raider::choose_closings() {
    Money surplus[kMostTargets], total = 0;
    for (std::size_t bit = 0; bit < targets_.size(); ++bit) {
        const int site = targets_[bit];
        surplus[bit] =
            -market_.closing_cost[site] - (raiding_[site] ? market_.follower_cost[site] : 0);
        total += surplus[bit];
    }
    for (const Prize& prize : prizes_) {
        total += prize.amount;
        for_each_bit(prize.walls, [&](int bit) { surplus[bit] += prize.amount; });
    }
    std::pair<Money, std::uint64_t> best{0, 0};
    for (std::uint64_t closed = (std::uint64_t{1} << targets_.size()) - 1; closed != 0;) {
        std::uint64_t spared = 0;
        int weakest = std::countr_zero(closed);
        for_each_bit(closed, [&](int bit) {
            if (surplus[bit] < 0) spared |= std::uint64_t{1} << bit;
            if (surplus[bit] < surplus[weakest]) weakest = bit;
        });
        if (spared == 0) {
            best = std::max(best, {total, closed});
            spared = std::uint64_t{1} << weakest;
        }
        closed &= ~spared;
        work_ += std::ssize(prizes_) / 4;
        std::erase_if(prizes_, [&](const Prize& prize) {
            if ((prize.walls & spared) == 0) return false;
            total -= prize.amount;
            for_each_bit(prize.walls, [&](int bit) { surplus[bit] -= prize.amount; });
            return true;
        });
        for_each_bit(spared, [&](int bit) { total -= surplus[bit]; });
    }
    return best;
}

// Gives up from `least` to `most` of the Follower's other sites, where the raid leaves them idle.
// Each saving is reckoned as if the others stayed, so their sum is an estimate.
Money Raider::give_up(std::span<const Contact> offers, std::uint64_t closed, int least, int most) {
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
        saving = market_.follower_cost[site] - board_.exit_loss(site) + std::exchange(regained_[site], 0);
    std::erase_if(savings_, [&](const auto& entry) { return raiding_[entry.second]; });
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
    const auto [plunder, closed] = choose_closings();
    gain += plunder;
    yield_.closed.clear();
    yield_.given_up.clear();
    for_each_bit(closed, [&](int bit) { yield_.closed.push_back(targets_[bit]); });
    if (!alone && board_.follower_sites() > 0 && added > 0 && (closed != 0 || sites.size() > 1)) {
        const int over = board_.follower_sites() + added - market_.follower_limit;
        gain += give_up(offers, closed, over, added);
    } else if (closed == 0 && !alone) {
        gain = -1;  // the board's Follower has tried this already
    }
    yield_.gain = gain;
    for (const int site : targets_) bit_of_[site] = -1;
    for (const int site : sites) raiding_[site] = false;
    targets_.clear();
    return yield_;
}

}  // namespace unfairloc::leader

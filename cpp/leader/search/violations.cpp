#include "leader/search/violations.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr int kDepthInCells = 4;  // of the customers that a single site's deviation may take
constexpr int kBlockers = DeviationGain::kFewBlockers;  // that it may close for one customer
constexpr int kMissesPerRest = 10;
constexpr int kLongestRest = 30;
constexpr int kOffersPerRest = 300;

}  // namespace

Violations::Violations(const Market& market, const Catchments& catchments, PlayState& state)
    : market_(market),
      catchments_(catchments),
      play_(state),
      gain_(market, catchments, state),
      singles_(market.sites()),
      near_(market.sites()),
      unchecked_(market.sites(), true),
      stakes_(market.sites()),
      worst_(market.sites()),
      closings_(std::ranges::any_of(market.closing_cost, available)) {}

void Violations::load(const CutPool& pool) {
    for (const Cut& known : pool.cuts) learn(known.deviation);
}

void Violations::learn(Deviation deviation) {
    const std::size_t at = pool_.add(std::move(deviation), capacity(market_));
    offers_.resize(pool_.cuts.size());
    offers_[at].reset();
}

// Customer by customer, rising in both place and profit, as far as a few of the Leader's sites
// beyond those that the deviation clears.
std::vector<Contact> Violations::offers_of(const Deviation& deviation) const {
    std::vector<std::uint8_t> opened(market_.sites()), blocks(market_.sites());
    for (int site = 0; site < market_.sites(); ++site)
        blocks[site] = !deviation.alone && leads(play_.use(site));
    for (const int site : deviation.cleared) blocks[site] = false;
    for (const int site : deviation.opened) opened[site] = true;
    std::vector<Contact> offers;
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const Money* profits = market_.follower_profits(customer);
        Money best = 0;
        for (int place = 0, blockers = 0;
             place < market_.follower_reach(customer) && blockers <= kBlockers; ++place) {
            const int site = market_.order(customer)[place];
            blockers += blocks[site];
            if (opened[site] && profits[place] > best)
                offers.push_back({customer, place, best = profits[place]});
        }
    }
    return offers;
}

// A site is near if a changed customer likes it no less than its second open site, or if a
// deviation that opens it would close a site that has since been dropped or protected.
void Violations::find_nearby(bool thorough) {
    thorough_ = thorough;
    if (thorough) near_ = unchecked_;
    if (!thorough) std::ranges::fill(near_, false);
    std::ranges::fill(stakes_, 0);
    const double share = kept_.empty() ? least_stake : 0;
    // A new store only stands in a deviation's way, except where it has cost the Follower a sale.
    const bool stays_safe = kept_.empty() && play_.only_grown();
    for (const auto& [index, before] : play_.touched()) {
        if (stays_safe && play_.customer(index).best == before.best) continue;
        const Index* order = market_.order(index);
        const int reach = market_.follower_reach(index);
        for (int place = 0, blockers = 0; place < reach && blockers < 2; ++place) {
            const int site = order[place];
            const auto& costs =
                leads(play_.use(site)) ? market_.closing_cost : market_.follower_cost;
            stakes_[site] += market_.follower_profits(index)[place];
            near_[site] |= double(stakes_[site]) >= share * double(costs[site]);
            blockers += play_.use(site) != Use::kEmpty;
        }
    }
    for (const Hit& hit : kept_) {
        if (hit.slot == kEntry || play_.use(hit.site) == Use::kLeader) continue;
        if (!learnt(hit.slot)) near_[hit.slot] = true;
        for (const int site : cut(hit.slot).deviation.opened) near_[site] = true;
    }
}

bool Violations::nearby(int slot) const {
    if (!learnt(slot)) return near_[slot];
    const Deviation& deviation = pool_.cuts[slot - market_.sites()].deviation;
    return deviation.alone || !offers_[slot - market_.sites()] ||
           std::ranges::any_of(deviation.opened, [&](int site) { return near_[site]; });
}

void Violations::keep() {
    kept_ = found_;
    kept_violation_ = violation_;
    for (int site = 0; site < market_.sites(); ++site)
        unchecked_[site] = !thorough_ && (unchecked_[site] || near_[site]);
}

double Violations::violation_at(int site) const {
    double worst = 0;
    for (const Hit& hit : kept_) worst = std::max(worst, hit.site == site ? hit.gain : 0);
    return worst;
}

Sites Violations::threatened() const {
    Sites sites;
    for (const Hit& hit : found_) {
        if (hit.slot != kEntry) set_member(sites, hit.site, true);
    }
    return sites;
}

void Violations::record(Hit hit) {
    found_.push_back(hit);
    violation_ += std::max(0.0, hit.gain - worst_[hit.site]);
    worst_[hit.site] = std::max(worst_[hit.site], hit.gain);
}

// Makes a deviation that closes nothing, and takes it back unless it really pays.
bool Violations::adopt(const Deviation& deviation, const Sites& given_up) {
    const std::vector<Use> before = play_.uses();
    const Money profit = play_.follower_profit();
    for (const int site : given_up) play_.set(site, Use::kEmpty);
    for (int site = 0; site < market_.sites(); ++site) {
        if (leads(before[site])) continue;
        const bool opens = std::ranges::binary_search(deviation.opened, site);
        if (opens || deviation.alone) play_.set(site, opens ? Use::kFollower : Use::kEmpty);
    }
    if (play_.follower_profit() > profit) return true;
    for (int site = 0; site < market_.sites(); ++site) play_.set(site, before[site]);
    return false;
}

// Customers who like the site less than these have too many of the Leader's sites in between.
std::span<const Contact> Violations::close_customers(int site) const {
    const int depth = 4 + kDepthInCells * market_.sites() / (play_.leader_sites() + 1);
    const std::span<const Contact> all = catchments_.of(site);
    return {all.begin(), std::ranges::upper_bound(all, depth, {}, &Contact::place)};
}

// What the Follower gains by closing the site and opening nothing. Its customers may scatter to
// several of the Follower's stores, so no deviation from one of those sees the whole gain.
Money Violations::closing_gain(int site) const {
    if (play_.use(site) != Use::kLeader || !available(market_.closing_cost[site])) return -1;
    Money gain = -market_.closing_cost[site];
    if (play_.follower_sites() == 0) return gain;
    for (const Contact& contact : close_customers(site)) {
        const PlayState::Customer& customer = play_.customer(contact.customer);
        if (customer.barrier != contact.place) continue;
        const Index* order = market_.order(contact.customer);
        const Money* offers = market_.follower_profits(contact.customer);
        const int reach = market_.follower_reach(contact.customer);
        Money best = customer.best;
        for (int place = contact.place + 1; place < reach && !leads(play_.use(order[place]));
             ++place) {
            if (play_.use(order[place]) == Use::kFollower) best = std::max(best, offers[place]);
        }
        gain += best - customer.best;
    }
    return gain;
}

bool Violations::attempt(int index) {
    Cut& slot = cut(index);
    int weight = 1;
    const DeviationGain::Yield* yield = nullptr;
    if (learnt(index)) {
        auto& offers = offers_[index - market_.sites()];
        if (!offers) offers = offers_of(slot.deviation);
        weight += int(offers->size()) / kOffersPerRest;
        yield = &gain_.value(slot.deviation.opened, slot.deviation.alone, *offers,
                             DeviationGain::kMostBlockers);
    } else {
        if (const Money gain = closing_gain(index); gain >= 0) {
            record({index, index, double(gain + 1)});
            slot.misses = slot.rest = 0;
            return false;
        }
        if (!market_.follower_may_open(index)) return false;
        yield = &gain_.value({&index, 1}, false, close_customers(index), kBlockers);
    }
    const bool closes = yield->gain >= 0 && !yield->closed.empty();
    const bool adopted =
        !closes && !entries_ && yield->gain > 0 && adopt(slot.deviation, yield->given_up);
    if (closes) {
        const double share = double(yield->gain + 1) / double(yield->closed.size());
        for (const int site : yield->closed) record({index, site, share});
    }
    slot.misses = closes || adopted ? 0 : std::min(slot.misses + 1, 1 << 16);
    // The longer a deviation has failed and the dearer it is to try, the longer it rests.
    slot.rest = weight * std::min(kLongestRest, slot.misses / kMissesPerRest);
    return adopted;
}

// Each entry is charged to the open site nearest to it, so that rival entries count once.
void Violations::record_entries() {
    entries_ = false;
    if (play_.follower_room() <= 0) return;
    for (int site = 0; site < market_.sites(); ++site) {
        const Money gain = play_.entry_gain(site) - market_.follower_cost[site];
        if (gain < 0 || play_.use(site) != Use::kEmpty) continue;
        const std::span<const int> around = catchments_.neighbours(site);
        const auto open =
            std::ranges::find_if(around, [&](int at) { return play_.use(at) != Use::kEmpty; });
        record({kEntry, open == around.end() ? site : *open, double(gain + 1)});
        entries_ = true;
    }
}

bool Violations::review(bool thorough, double tolerated) {
    gain_.forget();
    for (const Hit& hit : found_) worst_[hit.site] = 0;
    found_.clear();
    violation_ = 0;
    record_entries();
    if (violation_ > tolerated) return false;
    find_nearby(thorough);
    for (const Hit& hit : kept_) {
        if (hit.slot == kEntry) continue;
        if (!nearby(hit.slot)) record(hit);
        cut(hit.slot).rest = cut(hit.slot).misses = 0;
    }

    queue_.clear();
    for (int index = closings_ ? 0 : market_.sites();
         index < market_.sites() + std::ssize(pool_.cuts); ++index) {
        Cut& slot = cut(index);
        const bool idle =
            !learnt(index) && !market_.follower_may_open(index) && !leads(play_.use(index));
        if (idle || !nearby(index) || (!thorough && slot.rest-- > 0)) continue;
        queue_.emplace_back(slot.misses, index);
    }
    std::ranges::sort(
        queue_);  // the deviations that paid lately are the likeliest to end the review
    for (const auto& [misses, index] : queue_) {
        if (violation_ > tolerated) break;
        if (attempt(index)) return true;
    }
    return false;
}

}  // namespace unfairloc::leader

#include "leader/search/threats.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr int kDepthInCells = 4;  // of the customers that a single site raids
constexpr int kWalls = 3;         // that it may close for one customer
constexpr int kMissesPerRest = 10;
constexpr int kLongestRest = 30;
constexpr int kOffersPerRest = 300;

}  // namespace

Threats::Threats(const Market& market, const Catchments& catchments, Board& board)
    : market_(market),
      catchments_(catchments),
      board_(board),
      raider_(market, catchments, board),
      slots_(market.sites()),
      near_(market.sites()),
      unchecked_(market.sites(), true),
      worst_(market.sites()),
      closings_(std::ranges::any_of(market.closing_cost, available)) {}

void Threats::add(const RaidList& raids) {
    for (const auto& raid : raids) {
        const auto first = slots_.begin() + market_.sites();
        auto slot = std::find_if(first, slots_.end(), [&](const Slot& known) {
            return known.raid->alone == raid->alone && known.raid->sites == raid->sites;
        });
        if (slot == slots_.end()) {
            slot = slots_.size() < market_.sites() + capacity(market_)
                       ? slots_.emplace(slots_.end())
                       : std::ranges::min_element(first, slots_.end(), {}, &Slot::paid_at);
        }
        *slot = {raid, 0, 0, reviews_, true};
    }
}

RaidList Threats::learnt() const {
    std::vector<Slot> slots(slots_.begin() + market_.sites(), slots_.end());
    std::ranges::stable_sort(slots, std::greater(), &Slot::paid_at);
    RaidList raids;
    for (const Slot& slot : slots) raids.push_back(slot.raid);
    return raids;
}

// A site is near if a changed customer likes it better than its second site of the Leader's.
void Threats::find_nearby(bool thorough) {
    thorough_ = thorough;
    if (thorough) near_ = unchecked_;
    if (!thorough) std::ranges::fill(near_, false);
    for (const auto& [index, before] : board_.touched()) {
        const Index* order = market_.order(index);
        const int reach = market_.follower_reach(index);
        for (int place = 0, walls = 0; place < reach && walls < 2; ++place) {
            near_[order[place]] = true;
            walls += board_.use(order[place]) != Use::kEmpty;
        }
    }
}

bool Threats::nearby(int slot) const {
    const Raid* raid = slots_[slot].raid.get();
    if (!raid) return near_[slot];
    return raid->alone || slots_[slot].fresh ||
           std::ranges::any_of(raid->sites, [&](int site) { return near_[site]; });
}

void Threats::keep() {
    kept_ = found_;
    kept_danger_ = danger_;
    for (int site = 0; site < market_.sites(); ++site)
        unchecked_[site] = !thorough_ && (unchecked_[site] || near_[site]);
}

double Threats::danger_at(int site) const {
    double worst = 0;
    for (const Hit& hit : kept_) worst = std::max(worst, hit.site == site ? hit.gain : 0);
    return worst;
}

void Threats::record(Hit hit) {
    found_.push_back(hit);
    danger_ += std::max(0.0, hit.gain - worst_[hit.site]);
    worst_[hit.site] = std::max(worst_[hit.site], hit.gain);
}

// Makes a raid that closes nothing, and takes it back unless it really pays.
bool Threats::adopt(const Raid& raid, const Sites& given_up) {
    const std::vector<Use> before = board_.uses();
    const Money profit = board_.follower_profit();
    for (const int site : given_up) board_.set(site, Use::kEmpty);
    for (int site = 0; site < market_.sites(); ++site) {
        if (leads(before[site])) continue;
        const bool raiding = std::ranges::binary_search(raid.sites, site);
        if (raiding || raid.alone) board_.set(site, raiding ? Use::kFollower : Use::kEmpty);
    }
    if (board_.follower_profit() > profit) return true;
    for (int site = 0; site < market_.sites(); ++site) board_.set(site, before[site]);
    return false;
}

bool Threats::attempt(int index) {
    Slot& slot = slots_[index];
    slot.fresh = false;
    const Raider::Yield* yield = nullptr;
    if (slot.raid) {
        yield = &raider_.value(slot.raid->sites, slot.raid->alone, slot.raid->offers,
                               Raider::kMostWalls);
    } else {
        // Customers who like the site this little have too many walls in between.
        const int depth = 4 + kDepthInCells * market_.sites() / (board_.leader_sites() + 1);
        const std::span<const Contact> all = catchments_.of(index);
        const auto end = std::ranges::upper_bound(all, depth, {}, &Contact::place);
        yield = &raider_.value({&index, 1}, false, {all.begin(), end}, kWalls);
    }
    const bool closes = yield->gain >= 0 && !yield->closed.empty();
    const bool adopted =
        !closes && !entries_ && yield->gain > 0 && adopt(*slot.raid, yield->given_up);
    if (closes) {
        const double share = double(yield->gain + 1) / double(yield->closed.size());
        for (const int site : yield->closed) record({index, site, share});
    }
    slot.misses = closes || adopted ? 0 : std::min(slot.misses + 1, 1 << 16);
    // The longer a raid has failed and the dearer it is to try, the longer it rests.
    const int weight = 1 + (slot.raid ? int(slot.raid->offers.size()) / kOffersPerRest : 0);
    slot.rest = weight * std::min(kLongestRest, slot.misses / kMissesPerRest);
    if (slot.misses == 0) slot.paid_at = reviews_;
    return adopted;
}

// Each entry is charged to the open site nearest to it, so that rival entries count once.
void Threats::record_entries() {
    entries_ = false;
    if (board_.follower_room() <= 0) return;
    for (int site = 0; site < market_.sites(); ++site) {
        const Money gain = board_.entry_gain(site) - market_.follower_cost[site];
        if (gain < 0 || board_.use(site) != Use::kEmpty) continue;
        const std::span<const int> around = catchments_.neighbours(site);
        const auto open =
            std::ranges::find_if(around, [&](int at) { return board_.use(at) != Use::kEmpty; });
        record({kEntry, open == around.end() ? site : *open, double(gain + 1)});
        entries_ = true;
    }
}

bool Threats::review(bool thorough, double tolerated) {
    ++reviews_;
    raider_.forget();
    for (const Hit& hit : found_) worst_[hit.site] = 0;
    found_.clear();
    danger_ = 0;
    record_entries();
    if (danger_ > tolerated) return false;
    find_nearby(thorough);
    for (const Hit& hit : kept_) {
        if (hit.slot == kEntry) continue;
        if (!nearby(hit.slot)) record(hit);
        slots_[hit.slot].rest = slots_[hit.slot].misses = 0;
    }

    queue_.clear();
    for (int index = closings_ ? 0 : market_.sites(); index < std::ssize(slots_); ++index) {
        Slot& slot = slots_[index];
        const bool barred = !slot.raid && !market_.follower_may_open(index);
        if (barred || !nearby(index) || (!thorough && slot.rest-- > 0)) continue;
        queue_.emplace_back(slot.misses, index);
    }
    std::ranges::sort(queue_);  // the raids that paid lately are the likeliest to end the review
    for (const auto& [misses, index] : queue_) {
        if (danger_ > tolerated) break;
        if (attempt(index)) return true;
    }
    return false;
}

}  // namespace unfairloc::leader

#include "leader/proof/bounder.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace unfairloc::leader {
namespace {

constexpr std::size_t kRememberedRaids = 40;
constexpr int kRaidDepth = 16;  // in the orders of the customers that a single site raids
constexpr double kNewRowsPerSite = 0.4;
constexpr int kSpan = 10;  // sweeps between reviews of the bound
constexpr int kMostReviews = 50;
constexpr double kProgress = 0.15, kColdProgress = 0.01;  // of the gap, in a span
constexpr double kWorthwhile = 0.0025;  // a new row's violation, as a share of a site's money

Money rounded_down(double bound) {
    return static_cast<Money>(std::floor(std::clamp(bound, -1e18, 1e18)));
}

}  // namespace

Bounder::Bounder(const Market& market, const Catchments& catchments, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      deadline_(deadline),
      program_(market),
      writer_(market, catchments, program_),
      sweeper_(program_),
      separator_(market, program_, sweeper_),
      leading_(market.sites()) {}

void Bounder::remember(const RaidList& raids) {
    for (const auto& raid : raids) {
        const auto same = [&](const Remembered& known) {
            return known.raid->alone == raid->alone && known.raid->sites == raid->sites;
        };
        auto slot = std::ranges::find_if(pool_, same);
        if (slot == pool_.end()) {
            slot = pool_.size() < kRememberedRaids
                       ? pool_.emplace(pool_.end())
                       : std::ranges::max_element(pool_, {}, &Remembered::misses);
        }
        *slot = {raid};
    }
}

bool Bounder::write_rows(const Inheritance* inheritance, Domains& narrowed) {
    program_.build(domains_);
    writer_.begin();
    written_.clear();
    int checked = 0;
    const auto holds = [&] {
        for (; checked < program_.rows(); ++checked) {
            work_ += 8 * std::ssize(program_.row(checked));
            if (!program_.propagate(checked, narrowed)) return false;
        }
        return true;
    };
    work_ += 4 * program_.columns();
    for (int site = 0; site < market_.sites(); ++site) {
        if (!holds()) return false;
        if (site % 64 == 63 && deadline_.expired()) return true;
        writer_.write_single_moves(site);
    }
    if (!holds()) return false;
    if (!inheritance) return true;
    if (narrowed != domains_) return true;  // the rows will be written again
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = inheritance->footing.sites[site][kLeaderLane];
    for (const auto& deviation : inheritance->deviations) {
        if (deadline_.expired()) break;
        if (writer_.write(*deviation, leading_))
            written_.emplace_back(program_.rows() - 1, deviation);
        if (!holds()) return false;
    }
    return true;
}

bool Bounder::propagate(Subtree& subtree) {
    do {
        domains_ = subtree.domains;
        if (!write_rows(subtree.inheritance.get(), subtree.domains)) return false;
    } while (subtree.domains != domains_ && !deadline_.expired());
    return true;
}

void Bounder::read_shares() {
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = sweeper_.value(program_.forest().site_column(site, kLeaderLane));
}

bool Bounder::add_if_violated(Deviation deviation, double worthwhile) {
    const std::uint64_t key = deviation.key();
    const auto same = [&](const auto& entry) { return program_.key(entry.first) == key; };
    if (std::ranges::any_of(written_, same) || !writer_.write(deviation, leading_)) return false;
    double excess = 0;
    for (const auto& [column, coefficient] : program_.row(program_.rows() - 1))
        excess += double(coefficient) * sweeper_.value(column);
    work_ += 8 * std::ssize(program_.row(program_.rows() - 1)) + market_.customers();
    if (excess <= worthwhile) {
        program_.drop_last_row();
        return false;
    }
    written_.emplace_back(program_.rows() - 1, std::make_shared<Deviation>(std::move(deviation)));
    return true;
}

bool Bounder::separate(double worthwhile) {
    read_shares();
    separator_.begin();
    std::vector<std::pair<double, Deviation>> proposals;
    for (int site = 0; site < market_.sites() && writer_.has_room(1); ++site) {
        if (site % 16 == 15 && deadline_.expired()) return false;
        if (!available(market_.follower_cost[site])) continue;
        const std::span<const Contact> all = catchments_.of(site);
        const auto end = std::ranges::upper_bound(all, kRaidDepth, {}, &Contact::place);
        work_ += 4 * (end - all.begin());
        if (auto raid = separator_.propose({&site, 1}, {all.begin(), end}))
            proposals.push_back(std::move(*raid));
    }
    int added = 0;
    for (Remembered& known : pool_) {
        if (known.rest-- > 0 || deadline_.expired()) continue;
        const Raid& raid = *known.raid;
        bool useful = false;
        if (raid.alone) {
            useful = add_if_violated({Deviation::Kind::kAlone, raid.sites, {}}, worthwhile);
        } else if (auto proposal = separator_.propose(raid.sites, raid.offers)) {
            useful = add_if_violated(std::move(proposal->second), worthwhile);
        }
        added += useful;
        known.misses = useful ? 0 : known.misses + 1;
        known.rest = std::min(known.misses / 2, 50);
    }
    std::ranges::stable_sort(proposals, std::greater(),
                             [](const auto& entry) { return entry.first; });
    int room = 1 + int(kNewRowsPerSite * market_.sites());
    for (auto& [gain, raid] : proposals) {
        if (room-- == 0 || gain <= worthwhile || deadline_.expired()) break;
        added += add_if_violated(std::move(raid), worthwhile);
    }
    sweeper_.add_rows();
    return added > 0;
}

// Rules out the uses that would take `bound` below what is needed; returns a bound on those.
Money Bounder::narrow(Domains& domains, double bound, Money needed) const {
    Money discarded = -kUnavailable;
    for (int site = 0; site < market_.sites() && std::isfinite(bound); ++site) {
        for (const Use use : {Use::kEmpty, Use::kFollower, Use::kLeader, Use::kShielded}) {
            if (!(domains[site] & bit(use))) continue;
            const Money most = rounded_down(bound - sweeper_.regret(site, use));
            if (most >= needed) continue;
            domains[site] &= static_cast<Domain>(~bit(use));
            discarded = std::max(discarded, most);
        }
    }
    return discarded;
}

Money Bounder::relax(Subtree& subtree, Money needed) {
    const bool cold = !subtree.inheritance;
    sweeper_.start(cold ? nullptr : &subtree.inheritance->footing);
    const int span = cold ? 4 * kSpan : kSpan;
    const double total = double(market_.total());
    Money discarded = -kUnavailable;
    double best = std::numeric_limits<double>::infinity();
    int separations = cold ? 8 : 1;
    for (int review = 0; review < kMostReviews && !deadline_.expired(); ++review) {
        for (int sweep = 0; sweep < span; ++sweep) {
            const bool all_rows = sweep % 4 == 0;
            if (all_rows && deadline_.expired()) break;
            sweeper_.sweep(all_rows);
        }
        const double bound = sweeper_.bound(), progress = best - bound;
        subtree.bound = std::min(subtree.bound, rounded_down(bound));
        if (subtree.bound < needed) return std::max(discarded, subtree.bound);
        discarded = std::max(discarded, narrow(subtree.domains, bound, needed));
        best = std::min(best, bound);
        if (separations-- > 0 && separate(kWorthwhile * total / market_.sites())) continue;
        // Branch once the bound falls too slowly to reach what is needed.
        const double distance = std::min(best - double(needed), total);
        if (!(progress > distance * (cold ? kColdProgress : kProgress))) break;
    }
    auto inheritance = std::make_shared<Inheritance>(Inheritance{sweeper_.footing(), {}});
    for (const auto& [row, deviation] : written_) {
        if (sweeper_.multiplier(row) > 0) inheritance->deviations.push_back(deviation);
    }
    subtree.inheritance = std::move(inheritance);
    return discarded;
}

}  // namespace unfairloc::leader

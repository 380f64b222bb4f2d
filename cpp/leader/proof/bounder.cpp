#include "leader/proof/bounder.hpp"

#include <algorithm>
#include <cmath>

#include "model/tune.hpp"

namespace unfairloc::leader {
namespace {

Money rounded_down(double bound) {
    return static_cast<Money>(std::floor(std::clamp(bound, -1e18, 1e18)));
}

}  // namespace

Bounder::Bounder(const Market& market, const Catchments& catchments, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      deadline_(deadline),
      program_(market, catchments),
      writer_(market, catchments, program_),
      sweeper_(program_),
      separator_(market, catchments, program_, sweeper_),
      leading_(market.sites()) {}

void Bounder::remember(const RaidList& raids) {
    for (const auto& raid : raids) {
        const auto same = [&](const Remembered& known) {
            return known.raid->alone == raid->alone && known.raid->sites == raid->sites;
        };
        auto slot = std::ranges::find_if(pool_, same);
        if (slot == pool_.end()) {
            slot = pool_.size() < std::size_t(TUNE(P_POOL, 40))
                       ? pool_.emplace(pool_.end())
                       : std::ranges::max_element(pool_, {}, &Remembered::misses);
        }
        *slot = {raid};
    }
}

bool Bounder::write_rows(const Inheritance* inheritance, Domains& narrowed) {
    ++builds;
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
    for (int site = 0; site < market_.sites() && holds(); ++site) {
        if (site % 64 == 63 && deadline_.expired()) return true;
        writer_.write_single_moves(site);
    }
    if (!holds()) return false;
    if (!inheritance) return true;
    if (narrowed != domains_ && TUNE(P_EARLY, 1)) return true;
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = inheritance->footing.sites[site][kLeaderLane];
    for (const auto& deviation : inheritance->deviations) {
        if (deadline_.expired()) break;
        if (writer_.write(*deviation, leading_)) written_.emplace_back(program_.rows() - 1, deviation);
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
        const auto end = std::ranges::upper_bound(all, int(TUNE(P_SEPD, 16)), {}, &Contact::place);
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
        known.rest = std::min(known.misses / int(TUNE(P_TIRE, 2)), 50);
    }
    std::ranges::stable_sort(proposals, std::greater(), [](const auto& entry) { return entry.first; });
    int room = 1 + int(TUNE(P_ADD, 0.4) * market_.sites());
    for (auto& [gain, raid] : proposals) {
        if (room-- == 0 || gain <= worthwhile || deadline_.expired()) break;
        added += add_if_violated(std::move(raid), worthwhile);
    }
    sweeper_.add_rows();
    return added > 0;
}

Money Bounder::relax(Subtree& subtree, Money needed) {
    ++relaxed; forks += std::ssize(program_.forest().forks());
    const bool cold = !subtree.inheritance;
    sweeper_.start(cold ? nullptr : &subtree.inheritance->footing);
    const int span = int(TUNE(P_SPAN, 10)) * (cold ? 4 : 1);
    const double worthwhile = TUNE(P_WORTH, 0.01) * double(market_.total()) / (4.0 * market_.sites());
    Money discarded = -kUnavailable;
    double best = std::numeric_limits<double>::infinity(), best_before = best;
    int rounds = cold ? 8 : int(TUNE(P_ROUNDS, 1));
    for (int review = 0; !deadline_.expired(); ++review) {
        for (int sweep = 0; sweep < span && (sweep % 4 != 3 || !deadline_.expired()); ++sweep) sweeper_.sweep(sweep % int(TUNE(P_WAKE, 4)) == 0), ++sweeps;
        const double bound = sweeper_.bound();
        subtree.bound = std::min(subtree.bound, rounded_down(bound));
        if (subtree.bound < needed) return std::max(discarded, subtree.bound);
        for (int site = 0; site < market_.sites() && std::isfinite(bound); ++site) {
            for (const Use use : {Use::kEmpty, Use::kFollower, Use::kLeader, Use::kShielded}) {
                if (!(subtree.domains[site] & bit(use))) continue;
                const Money most = rounded_down(bound - sweeper_.regret(site, use));
                if (most >= needed) continue;
                subtree.domains[site] &= static_cast<Domain>(~bit(use));
                discarded = std::max(discarded, most);
            }
        }
        best = std::min(best, bound);
        if (review >= TUNE(P_FIRSTSEP, 0) && rounds-- > 0 && separate(worthwhile)) { best_before = best; if (TUNE(P_CONT, 1)) continue; }
        // Branch once the bound falls too slowly to reach what is needed.
        const double distance = std::min(best - double(needed), double(market_.total()));
        if (!(best_before - best > distance * (cold ? 0.01 : TUNE(P_STALL, 0.15))) || review >= 50) break;
        best_before = best;
    }
    rows += program_.rows();
    auto inheritance = std::make_shared<Inheritance>(Inheritance{sweeper_.footing(), {}});
    for (const auto& [row, deviation] : written_) {
        if (sweeper_.multiplier(row) > 0) inheritance->deviations.push_back(deviation);
    }
    subtree.inheritance = std::move(inheritance);
    return discarded;
}

}  // namespace unfairloc::leader

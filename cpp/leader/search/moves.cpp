#include "leader/search/moves.hpp"

#include <algorithm>
#include <numeric>

#include "leader/incumbent.hpp"

namespace unfairloc::leader {
namespace {

constexpr double kShiftCells = 3;     // how far a site shifts, in open sites' neighbourhoods
constexpr int kCompoundPercent = 30;  // of the moves change more than two sites

}  // namespace

MoveGenerator::MoveGenerator(const Market& market, const Catchments& catchments,
                             const PlayState& state, Random& random)
    : market_(market),
      catchments_(catchments),
      play_(state),
      random_(random),
      protection_(std::ranges::any_of(market.protection_cost, available)) {
    for (int site = 0; site < market.sites(); ++site) {
        const bool settled = market.required[site] && !available(market.closing_cost[site]);
        if (available(market.leader_cost[site]) && !settled) focus_.push_back(site);
    }
    if (focus_.empty()) focus_.push_back(0);
}

// One of the Leader's sites in focus, or -1.
int MoveGenerator::held_site() {
    for (int tries = 0; tries < 50; ++tries) {
        if (const int site = random_.pick(focus_); leads(play_.use(site))) return site;
    }
    return -1;
}

int MoveGenerator::site_near(int site) {
    const std::span<const int> neighbours = catchments_.neighbours(site);
    const int open = play_.leader_sites() + play_.follower_sites() + 1;
    const double span =
        std::min(double(neighbours.size()), 4 + kShiftCells * market_.sites() / open);
    const double unit = random_.unit();
    const auto at = 1 + static_cast<std::size_t>(span * unit * (0.5 + 0.5 * unit));
    return neighbours[std::min(at, neighbours.size() - 1)];
}

bool MoveGenerator::changing(int site) const {
    return std::ranges::any_of(changes_, [&](const auto& change) { return change.first == site; });
}

void MoveGenerator::add(int site, bool protect) {
    if (leads(play_.use(site)) || changing(site) || !available(market_.leader_cost[site])) return;
    protect = protect && available(market_.protection_cost[site]);
    changes_.emplace_back(site, protect ? Use::kProtected : Use::kLeader);
}

// Dropping a required site concedes it to the Follower, who must be able to close it.
void MoveGenerator::drop(int site) {
    if (!leads(play_.use(site)) || changing(site)) return;
    if (market_.required[site] && !available(market_.closing_cost[site])) return;
    changes_.emplace_back(site, Use::kEmpty);
}

const Changes& MoveGenerator::draw() {
    changes_.clear();
    const int site = held_site(), kind = random_.below(100);
    const bool full =
        play_.leader_room() <= 0 && !(site >= 0 && market_.existing[site] && kind < 20);
    const bool protect = protection_ && random_.below(2) == 0;
    if (site < 0 || (kind < 12 && !full)) {
        const int added = random_.pick(focus_);
        add(added, protect);
        if (kind % 4 == 0) add(site_near(added), protect);
        return changes_;
    }
    if (protection_ && random_.below(5) == 0) {
        changes_.emplace_back(site,
                              play_.use(site) == Use::kLeader ? Use::kProtected : Use::kLeader);
        return changes_;
    }
    drop(site);
    if (kind < 20 && !full) return changes_;
    const int target = kind < 28 ? random_.pick(focus_) : site_near(site);
    add(target, play_.use(site) == Use::kProtected ? random_.below(4) > 0 : protect);
    if (changes_.size() < 2) changes_.clear();
    if (kind < 100 - kCompoundPercent || changes_.empty()) return changes_;

    int second = site_near(target);
    for (int tries = 0; tries < 8 && (!leads(play_.use(second)) || second == site); ++tries)
        second = site_near(target);
    if (kind % 3 != 0 || full) drop(second);                     // two sites merge into one,
    if (kind % 3 == 0 && !full) add(site_near(site), protect);   // one splits in two,
    if (kind % 3 == 1 || full) add(site_near(second), protect);  // or both shift
    return changes_;
}

std::vector<Use> MoveGenerator::scatter(double density) {
    const Plan today = baseline_plan(market_);
    std::vector<Use> uses = uses_of(market_, {today, {}, {}});
    auto [count, spent] = usage(market_, today);
    for (int tries = int(density * market_.sites()); tries > 0; --tries) {
        const int site = random_.below(market_.sites());
        const Money cost = market_.leader_cost[site];
        if (leads(uses[site]) || !available(cost) || spent + cost > market_.leader_budget ||
            count >= market_.leader_limit)
            continue;
        uses[site] = Use::kLeader;
        spent += cost;
        ++count;
    }
    return uses;
}

}  // namespace unfairloc::leader

#include "leader/records.hpp"

#include <algorithm>
#include <tuple>

namespace unfairloc::leader {

bool precedes(const Plan& a, const Plan& b) {
    if (a.open.size() != b.open.size()) return a.open.size() < b.open.size();
    if (a.open != b.open) return a.open < b.open;
    if (a.shielded.size() != b.shielded.size()) return a.shielded.size() < b.shielded.size();
    return a.shielded < b.shielded;
}

Play without_losses(const Market& market, Play play) {
    std::erase_if(play.closed, [&](int site) {
        if (market.required[site]) return false;
        std::erase(play.plan.open, site);
        play.leader_profit += market.leader_cost[site];
        play.follower_profit += market.closing_cost[site];
        play.follower_bound += market.closing_cost[site];
        return true;
    });
    return play;
}

Plan least_plan(const Market& market) {
    Plan plan;
    for (int site = 0; site < market.sites(); ++site) {
        if (market.required[site]) plan.open.push_back(site);
    }
    return plan;
}

Plan baseline_plan(const Market& market) {
    Plan plan;
    for (int site = 0; site < market.sites(); ++site) {
        if (market.required[site] || (market.existing[site] && available(market.leader_cost[site])))
            plan.open.push_back(site);
    }
    return plan;
}

void Records::offer(const Play& play) {
    if (!play.exact || play.leader_profit < value()) return;
    const std::lock_guard lock(mutex_);
    const bool tied = best_ && play.leader_profit == best_->leader_profit;
    if (tied ? precedes(play.plan, best_->plan) : play.leader_profit > value()) {
        best_ = play;
        value_ = play.leader_profit;
    }
}

void Records::suggest(const Play& play) {
    const std::lock_guard lock(mutex_);
    if (!estimate_ || play.leader_profit > estimate_->leader_profit) estimate_ = play;
}

void Records::withdraw(const Plan& plan) {
    const std::lock_guard lock(mutex_);
    if (estimate_ && estimate_->plan == plan) estimate_.reset();
}

std::optional<Play> Records::best() const {
    const std::lock_guard lock(mutex_);
    return best_;
}

std::optional<Play> Records::estimate() const {
    const std::lock_guard lock(mutex_);
    const bool better = estimate_ && !estimate_->exact && estimate_->leader_profit > value();
    return better ? estimate_ : std::nullopt;
}

}  // namespace unfairloc::leader

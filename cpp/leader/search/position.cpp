#include "leader/search/position.hpp"

#include <algorithm>
#include <limits>

namespace unfairloc::leader {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kWorkPerCustomer = 12;  // relative to an offer that the Follower's tree reads

}  // namespace

Position::Position(const Market& market, const Catchments& catchments, const Archive& archive)
    : market_(market),
      archive_(archive),
      board_(market, catchments),
      reaction_(market, catchments),
      threats_(market, catchments, board_) {}

// Lets the Follower react and returns the danger; infinite once the score must fall below `least`.
double Position::assess(bool thorough, double caution, double least) {
    double tolerated = 0;
    do {
        reaction_.run(board_, leniency);
        work_ += kWorkPerCustomer * std::ssize(board_.touched()) + std::ssize(board_.uses());
        tolerated = (double(board_.leader_profit()) - least) / caution;
        if (tolerated < 0) return kInfinity;
    } while (threats_.review(thorough, tolerated));

    double danger = threats_.danger();
    if (const auto verdict = danger > tolerated ? std::nullopt : archive_.find(board_.plan_hash());
        verdict && verdict->leader_profit < board_.leader_profit()) {
        const Money overlooked = verdict->follower_profit - board_.follower_profit();
        danger = std::max({danger, 1.0, double(overlooked + 1)});
    }
    return danger > tolerated ? kInfinity : danger;
}

void Position::keep(double danger) {
    danger_ = danger;
    board_.mark();
    threats_.keep();
}

void Position::discard() {
    board_.undo();
    threats_.discard();
}

bool Position::attempt(const Changes& changes, double caution, double least) {
    if (changes.empty() || !board_.allows(changes)) return false;
    for (const auto& [site, use] : changes) board_.set(site, use);
    const double danger = assess(false, caution, least);
    danger < kInfinity ? keep(danger) : discard();
    return danger < kInfinity;
}

void Position::load(const std::vector<Use>& uses) {
    // Opening first keeps the customers' lists short meanwhile.
    for (const bool opens : {true, false}) {
        for (int site = 0; site < std::ssize(uses); ++site) {
            if ((uses[site] != Use::kEmpty) == opens) board_.set(site, uses[site]);
        }
    }
    reconsider();
}

void Position::reconsider_learnt() { keep(assess(false, 1, -kInfinity)); }

bool Position::explains(const Play& play, const Play& answer) const {
    double seen = 0;
    for (const int site : answer.closed) seen += threats_.danger_at(site);
    for (const int site : answer.opened) {
        if (leniency > 0 && board_.use(site) == Use::kEmpty)
            seen +=
                double(std::max<Money>(0, board_.entry_gain(site) - market_.follower_cost[site]));
    }
    return seen > 0.7 * double(answer.follower_profit - play.follower_profit);
}

void Position::reconsider() { keep(assess(true, 1, -kInfinity)); }

}  // namespace unfairloc::leader

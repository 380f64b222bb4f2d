#include "leader/search/surrogate.hpp"

#include <algorithm>
#include <limits>

namespace unfairloc::leader {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kWorkPerCustomer = 12;  // relative to an offer that the Follower's tree reads

}  // namespace

Surrogate::Surrogate(const Market& market, const Catchments& catchments, const Archive& archive)
    : market_(market),
      archive_(archive),
      play_(market, catchments),
      response_(market, catchments),
      violations_(market, catchments, play_) {}

void Surrogate::change(const Changes& changes) {
    for (const auto& [site, use] : changes) play_.set(site, use);
}

double Surrogate::assess(bool thorough, double penalty, double least) {
    double tolerated = 0;
    do {
        response_.run(play_, entry_threshold);
        work_ += kWorkPerCustomer * std::ssize(play_.touched()) + std::ssize(play_.uses());
        tolerated = (double(play_.leader_profit()) - least) / penalty;
        if (tolerated < 0) return kInfinity;
    } while (violations_.review(thorough, tolerated));

    double violation = violations_.violation();
    if (const auto verdict =
            violation > tolerated ? std::nullopt : archive_.find(play_.plan_hash());
        verdict && verdict->leader_profit < play_.leader_profit()) {
        const Money overlooked = verdict->follower_profit - play_.follower_profit();
        violation = std::max({violation, 1.0, double(overlooked + 1)});
    }
    return violation > tolerated ? kInfinity : violation;
}

void Surrogate::keep(double violation) {
    violation_ = violation;
    play_.mark();
    violations_.keep();
}

void Surrogate::discard() {
    play_.undo();
    violations_.discard();
}

bool Surrogate::attempt(const Changes& changes, double penalty, double least) {
    if (changes.empty() || !play_.allows(changes)) return false;
    change(changes);
    const double violation = assess(false, penalty, least);
    violation < kInfinity ? keep(violation) : discard();
    return violation < kInfinity;
}

void Surrogate::load(const std::vector<Use>& uses) {
    // Opening first keeps the customers' lists short meanwhile.
    for (const bool opens : {true, false}) {
        for (int site = 0; site < std::ssize(uses); ++site) {
            if ((uses[site] != Use::kEmpty) == opens) play_.set(site, uses[site]);
        }
    }
    reconsider();
}

void Surrogate::reconsider_learnt() { keep(assess(false, 1, -kInfinity)); }

bool Surrogate::explains(const Play& play, const Play& answer) const {
    double seen = 0;
    for (const int site : answer.closed) seen += violations_.violation_at(site);
    for (const int site : answer.opened) {
        if (entry_threshold > 0 && play_.use(site) == Use::kEmpty)
            seen +=
                double(std::max<Money>(0, play_.entry_gain(site) - market_.follower_cost[site]));
    }
    return seen > 0.7 * double(answer.follower_profit - play.follower_profit);
}

void Surrogate::reconsider() { keep(assess(true, 1, -kInfinity)); }

}  // namespace unfairloc::leader

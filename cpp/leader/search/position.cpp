#include "leader/search/position.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace unfairloc::leader {
namespace {

// For an estimate: up to twice as fast, and right about two times in a hundred less.
constexpr double kLeastStake = 0.55;

// The play's uses, with the sites that it closes still standing.
std::vector<Use> standing_uses(const Market& market, const Play& play) {
    std::vector<Use> uses = uses_of(market, play);
    for (const int site : play.closed) uses[site] = Use::kLeader;
    return uses;
}

}  // namespace

Position::Position(std::shared_ptr<const Market> market, const Play& start)
    : market_(std::move(market)),
      catchments_(*market_),
      surrogate_(*market_, catchments_, archive_) {
    check_moves(*market_, start);
    surrogate_.load(standing_uses(*market_, start));
    learn(start);
}

Position::Move Position::flip(int site) const {
    Move move;
    (leads(surrogate_.state().use(site)) ? move.drop : move.add).push_back(site);
    return move;
}

Changes Position::changes_of(const Move& move) const {
    Changes changes;
    const auto require = [](bool sensible) {
        if (!sensible) throw std::invalid_argument("the move does not fit the plan");
    };
    const auto assign = [&](int site, Use use) {
        require(site >= 0 && site < sites());
        const auto earlier = std::ranges::find(changes, site, &Changes::value_type::first);
        if (earlier == changes.end()) {
            changes.emplace_back(site, use);
            return surrogate_.state().use(site);
        }
        require(use == Use::kProtected);
        return std::exchange(earlier->second, use);
    };
    for (const int site : move.add) require(!leads(assign(site, Use::kLeader)));
    for (const int site : move.drop) require(leads(assign(site, Use::kEmpty)));
    for (const int site : move.protect) require(assign(site, Use::kProtected) == Use::kLeader);
    for (const int site : move.unprotect) require(assign(site, Use::kLeader) == Use::kProtected);
    return changes;
}

// Begins the move, if the planning options allow it.
bool Position::change(const Move& move) {
    const Changes changes = changes_of(move);
    const auto required = [&](int site) { return market_->required[site] != 0; };
    if (std::ranges::any_of(move.drop, required) || !surrogate_.state().allows(changes))
        return false;
    surrogate_.change(changes);
    return true;
}

Position::Estimate Position::describe(double violation) const {
    const Money profit = surrogate_.state().leader_profit();
    if (std::isinf(violation)) return {profit, kUnavailable, {}};
    return {profit, Money(std::ceil(std::min(violation, double(kMaxTotal)))),
            surrogate_.violations().threatened()};
}

std::optional<Position::Estimate> Position::estimate(const Move& move, double penalty,
                                                     double cutoff) {
    if (!(penalty > 0 && std::isfinite(penalty)) || std::isnan(cutoff))
        throw std::invalid_argument("no such penalty or cutoff");
    if (!change(move)) return std::nullopt;
    surrogate_.violations().least_stake = kLeastStake;
    const Estimate found = describe(surrogate_.assess(true, penalty, cutoff));
    surrogate_.violations().least_stake = 0;
    surrogate_.discard();
    return found;
}

std::optional<Position::Estimate> Position::make(const Move& move) {
    if (!change(move)) return std::nullopt;
    surrogate_.reconsider();
    return describe(surrogate_.violation());
}

void Position::learn(const Play& given) {
    const Play guess = surrogate_.state().play();
    check_moves(*market_, given);
    if (given.plan != guess.plan) throw std::invalid_argument("the response is to another plan");
    Play answer = given;
    settle(*market_, answer);
    if (answer.follower_profit < guess.follower_profit) return;
    if (answer.exact && !answer.closed.empty())
        archive_.add(hash_of(answer.plan), {answer.leader_profit, answer.follower_profit, true});
    const bool foreseen = answer.leader_profit == guess.leader_profit &&
                          answer.follower_profit == guess.follower_profit && answer.closed.empty();
    if (!foreseen && !surrogate_.explains(guess, answer)) {
        for (Deviation& deviation : deviations_between(*market_, guess, answer))
            surrogate_.violations().learn(std::move(deviation));
    }
    surrogate_.violations().doubt_all();
    answer.closed.empty() ? surrogate_.load(uses_of(*market_, answer)) : surrogate_.reconsider();
}

}  // namespace unfairloc::leader

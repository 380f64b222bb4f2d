#include "leader/search/judge.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace unfairloc::leader {
namespace {

// Shares of the walk's own work.
constexpr double kContenderShare = 0.3, kSpotCheckShare = 0.15;

// Work that a proof may take as soon as it is wanted.
constexpr std::int64_t kQuickProof = 12'000'000;

bool confirms(const Play& answer, const Play& guess) {
    return answer.leader_profit == guess.leader_profit &&
           answer.follower_profit == guess.follower_profit;
}

}  // namespace

Judge::Judge(const Market& market, Position& position, Archive& archive, Records& records,
             Money record, Deadline& deadline)
    : market_(market),
      position_(position),
      archive_(archive),
      records_(records),
      deadline_(deadline),
      responder_(market),
      quick_glances_(kQuickProof / follower::glance(market)),
      record_(record) {}

bool Judge::can_afford(std::int64_t spent, double share) const {
    return double(spent) <= share * double(position_.work() - own_position_work_);
}

// Asks the Follower's tree, which gives up after so many glances, or after one once it has beaten
// the guess.
Play Judge::examine(const Play& guess, std::int64_t glances) {
    const std::int64_t glance = follower::glance(market_);
    const std::int64_t hopeless = std::max(5 * glance, kQuickProof);
    const Play answer =
        responder_.respond_from(guess, {glances * glance, glance, hopeless}, deadline_);
    work_ += responder_.work() + 10 * market_.customers();
    ++records_.evaluations;
    archive_.add(hash_of(guess.plan), {answer.leader_profit, answer.follower_profit, answer.exact});
    const Play kept = without_losses(market_, answer);
    records_.offer(kept);
    if (kept.exact && (!trusted_ || kept.leader_profit > trusted_->leader_profit)) trusted_ = kept;
    if (kept.exact) record_ = std::max(record_, kept.leader_profit);
    revise_contenders(guess, answer);
    if (!confirms(answer, guess)) work_ += learn(guess, answer);
    return answer;
}

// Forgets a contender that the answer refutes, and those that the trusted play has overtaken.
void Judge::revise_contenders(const Play& guess, const Play& answer) {
    for (std::optional<Play>* contender : {&waiting_, &passed_}) {
        if (*contender && (*contender)->plan == guess.plan && !confirms(answer, **contender))
            contender->reset();
    }
    if (trusted_ && (!passed_ || passed_->leader_profit <= trusted_->leader_profit))
        passed_ = trusted_;
    if (waiting_ && passed_ && waiting_->leader_profit <= passed_->leader_profit) waiting_.reset();
}

bool Judge::proved() const {
    const auto verdict = archive_.find(position_.board().plan_hash());
    return verdict && verdict->exact && verdict->leader_profit == position_.board().leader_profit();
}

// Returns its own work, which is the judge's and not the walk's.
std::int64_t Judge::learn(const Play& guess, const Play& answer) {
    records_.withdraw(guess.plan);
    const Board& board = position_.board();
    const bool on_board = board.plan_hash() == hash_of(guess.plan);
    if (deadline_.expired() || (on_board && position_.explains(guess, answer))) return 0;
    const std::int64_t before = position_.work();
    const RaidList raids = learn_raids(market_, guess, answer);
    position_.threats().add(raids);
    if (board.plan_hash() == hash_of(without_losses(market_, answer).plan)) {
        position_.load(uses_of(market_, answer));
    } else {
        position_.reconsider_learnt();
    }
    const std::int64_t spent = position_.work() - before;
    own_position_work_ += spent;
    return spent + 20 * std::ssize(raids) * market_.customers();
}

// A proof that is not quick waits for the end of the walk: most plans that pass are soon overtaken.
bool Judge::examine_waiting() {
    const Play guess = *std::exchange(waiting_, std::nullopt);
    const std::int64_t glances =
        guess.leader_profit > record_ ? std::max<std::int64_t>(3, quick_glances_) : 1;
    const Play answer = without_losses(market_, examine(guess, glances));
    if (!answer.exact && !confirms(answer, guess)) return false;
    if (!answer.exact) records_.suggest(answer);
    if (!passed_ || answer.leader_profit > passed_->leader_profit) passed_ = answer;
    return answer.leader_profit >= guess.leader_profit;
}

void Judge::observe() {
    const Board& board = position_.board();
    if (position_.danger() == 0 && (!best() || board.leader_profit() > best()->leader_profit)) {
        waiting_ = board.play();
        waiting_->exact = proved();
        if (waiting_->exact) passed_ = std::exchange(waiting_, std::nullopt);
    }
    if (waiting_ && can_afford(work_, kContenderShare)) {
        examine_waiting();
    } else if (can_afford(work_, kSpotCheckShare)) {
        if (!archive_.find(board.plan_hash())) examine(board.play(), 1);
    }
}

bool Judge::conclude() {
    if (waiting_ && !deadline_.expired() && !examine_waiting()) return false;
    if (!passed_ || passed_->exact || passed_->leader_profit <= record_ || deadline_.expired())
        return true;
    const Play guess = *passed_;
    const Play answer = examine(guess, 100 + position_.work() / follower::glance(market_));
    if (!confirms(answer, guess)) return false;
    return true;
}

}  // namespace unfairloc::leader

#include "leader/search/verifier.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace unfairloc::leader {
namespace {

// Shares of the run's own work.
constexpr double kContenderShare = 0.3, kSpotCheckShare = 0.15;

// Work that a proof may take as soon as it is wanted.
constexpr std::int64_t kQuickProof = 12'000'000;

bool confirms(const Play& answer, const Play& guess) {
    return answer.leader_profit == guess.leader_profit &&
           answer.follower_profit == guess.follower_profit;
}

}  // namespace

Verifier::Verifier(const Market& market, Surrogate& surrogate, Archive& archive, Report& report,
                   Money record, Deadline& deadline)
    : market_(market),
      surrogate_(surrogate),
      archive_(archive),
      report_(report),
      deadline_(deadline),
      responder_(market),
      quick_roots_(kQuickProof / follower::root_work(market)),
      record_(record) {}

bool Verifier::can_afford(std::int64_t spent, double share) const {
    return double(spent) <= share * double(surrogate_.work() - own_surrogate_work_);
}

// Asks the Follower's tree, which gives up after so many roots, or after one once it has beaten
// the guess.
Play Verifier::examine(const Play& guess, std::int64_t roots) {
    const std::int64_t root_work = follower::root_work(market_);
    const std::int64_t hopeless = std::max(5 * root_work, kQuickProof);
    const Play answer =
        responder_.respond_from(guess, {roots * root_work, root_work, hopeless}, deadline_);
    work_ += responder_.work() + 10 * market_.customers();
    ++report_.evaluations;
    archive_.add(hash_of(guess.plan), {answer.leader_profit, answer.follower_profit, answer.exact});
    const Play kept = without_losses(market_, answer);
    report_.offer(kept);
    if (kept.exact && (!trusted_ || kept.leader_profit > trusted_->leader_profit)) trusted_ = kept;
    if (kept.exact) record_ = std::max(record_, kept.leader_profit);
    revise_contenders(guess, answer);
    if (!confirms(answer, guess)) work_ += learn(guess, answer);
    return answer;
}

// Forgets a contender that the answer refutes, and those that the trusted play has overtaken.
void Verifier::revise_contenders(const Play& guess, const Play& answer) {
    for (std::optional<Play>* contender : {&waiting_, &passed_}) {
        if (*contender && (*contender)->plan == guess.plan && !confirms(answer, **contender))
            contender->reset();
    }
    if (trusted_ && (!passed_ || passed_->leader_profit <= trusted_->leader_profit))
        passed_ = trusted_;
    if (waiting_ && passed_ && waiting_->leader_profit <= passed_->leader_profit) waiting_.reset();
}

bool Verifier::proved() const {
    const auto verdict = archive_.find(surrogate_.state().plan_hash());
    return verdict && verdict->exact &&
           verdict->leader_profit == surrogate_.state().leader_profit();
}

// Returns its own work, which is the verifier's and not the run's.
std::int64_t Verifier::learn(const Play& guess, const Play& answer) {
    report_.withdraw(guess.plan);
    const PlayState& state = surrogate_.state();
    const bool current = state.plan_hash() == hash_of(guess.plan);
    if (deadline_.expired() || (current && surrogate_.explains(guess, answer))) return 0;
    const std::int64_t before = surrogate_.work();
    const std::vector<Deviation> deviations = deviations_between(market_, guess, answer);
    for (const Deviation& deviation : deviations) surrogate_.violations().learn(deviation);
    if (state.plan_hash() == hash_of(without_losses(market_, answer).plan)) {
        surrogate_.load(uses_of(market_, answer));
    } else {
        surrogate_.reconsider_learnt();
    }
    const std::int64_t spent = surrogate_.work() - before;
    own_surrogate_work_ += spent;
    return spent + 20 * std::ssize(deviations) * market_.customers();
}

// A proof that is not quick waits for the end of the run: most plans that pass are soon overtaken.
bool Verifier::examine_waiting() {
    const Play guess = *std::exchange(waiting_, std::nullopt);
    const std::int64_t roots =
        guess.leader_profit > record_ ? std::max<std::int64_t>(3, quick_roots_) : 1;
    const Play answer = without_losses(market_, examine(guess, roots));
    if (!answer.exact && !confirms(answer, guess)) return false;
    if (!answer.exact) report_.suggest(answer);
    if (!passed_ || answer.leader_profit > passed_->leader_profit) passed_ = answer;
    return answer.leader_profit >= guess.leader_profit;
}

void Verifier::observe() {
    const PlayState& state = surrogate_.state();
    if (surrogate_.violation() == 0 && (!best() || state.leader_profit() > best()->leader_profit)) {
        waiting_ = state.play();
        waiting_->exact = proved();
        if (waiting_->exact) passed_ = std::exchange(waiting_, std::nullopt);
    }
    if (waiting_ && can_afford(work_, kContenderShare)) {
        examine_waiting();
    } else if (can_afford(work_, kSpotCheckShare)) {
        if (!archive_.find(state.plan_hash())) examine(state.play(), 1);
    }
}

bool Verifier::conclude() {
    if (waiting_ && !deadline_.expired() && !examine_waiting()) return false;
    if (!passed_ || passed_->exact || passed_->leader_profit <= record_ || deadline_.expired())
        return true;
    const Play guess = *passed_;
    const Play answer = examine(guess, 100 + surrogate_.work() / follower::root_work(market_));
    if (!confirms(answer, guess)) return false;
    return true;
}

}  // namespace unfairloc::leader

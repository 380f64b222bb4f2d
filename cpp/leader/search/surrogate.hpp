// The search's quick estimate of a plan's value. Some optimal plan loses no store, so the search
// scores a plan as if none were closed, and subtracts a penalty for what closing would gain the
// Follower. An estimate takes microseconds where an exact response takes milliseconds. It only
// steers.
#pragma once

#include "leader/search/archive.hpp"
#include "leader/search/quick_response.hpp"
#include "leader/search/violations.hpp"

namespace unfairloc::leader {

// A plan under the search's estimate of the Follower: its profit if nothing were closed, less a
// multiple of what closing would gain the Follower.
class Surrogate {
  public:
    Surrogate(const Market& market, const Catchments& catchments, const Archive& archive);

    const PlayState& state() const { return play_; }
    Violations& violations() { return violations_; }
    const Violations& violations() const { return violations_; }

    // How far the Follower could do better than the play shows, as far as is known.
    double violation() const { return violation_; }
    double score(double penalty) const {
        return double(play_.leader_profit()) - penalty * violation_;
    }

    // Makes the changes if they are allowed and the score stays at `least` or above. The cheap
    // parts of the estimate come first, and most changes are refused by those.
    bool attempt(const Changes& changes, double penalty, double least);

    // The steps of `attempt`. `change` moves the Leader's sites, which the limits must allow.
    // `assess` lets the Follower react and returns the violation, or infinity once the score must
    // fall below `least`. Then the play is either kept or taken back.
    void change(const Changes& changes);
    double assess(bool thorough, double penalty, double least);
    void keep(double violation);
    void discard();

    // Goes to a legal play, whatever its score.
    void load(const std::vector<Use>& uses);

    // Tries the deviations that quick reviews passed over.
    void reconsider();

    // Tries only the deviations that were just learnt.
    void reconsider_learnt();

    // Whether the estimate already sees most of what `answer` gains over `play`.
    bool explains(const Play& play, const Play& answer) const;

    // The Follower does not enter a site for a gain below this share of its cost, and the gain
    // counts as a violation instead. A plan that barely fails to deter an entry then scores a
    // little worse than one that succeeds, where it would otherwise lose a whole region at once.
    double entry_threshold = 0;

    std::int64_t work() const { return work_ + violations_.work(); }

  private:
    const Market& market_;
    const Archive& archive_;
    PlayState play_;
    QuickResponse response_;
    Violations violations_;
    double violation_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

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

    // Follower's entries that gain less than this share of their cost count as a violation, and are
    // not made. That turns the cliff of losing a region into a slope.
    double leniency = 0;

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

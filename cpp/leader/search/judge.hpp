#pragma once

#include <optional>

#include "follower/responder.hpp"
#include "leader/records.hpp"
#include "leader/search/position.hpp"

namespace unfairloc::leader {

// Spends a share of a walk's work on exact responses: to value the plans that could be records, and
// to teach the position what its estimate overlooks.
class Judge {
  public:
    // `record` is the profit that a plan must beat to be worth a proof.
    Judge(const Market& market, Position& position, Archive& archive, Records& records,
          Money record, Deadline& deadline);

    // Call whenever the position has changed. Like the calls below, it may
    // change the position's Follower.
    void observe();

    // Deals with the plan that is still waiting, and seeks a proof for a record, whatever it costs.
    // Returns false if either plan was refuted.
    bool conclude();

    // The most profitable play seen that the Follower's tree has not refuted.
    const std::optional<Play>& best() const { return waiting_ ? waiting_ : passed_; }

  private:
    bool can_afford(std::int64_t spent, double share) const;
    bool proved() const;  // the position's profit
    bool examine_waiting();
    Play examine(const Play& guess, std::int64_t glances);
    void revise_contenders(const Play& guess, const Play& answer);
    std::int64_t learn(const Play& guess, const Play& answer);

    const Market& market_;
    Position& position_;
    Archive& archive_;
    Records& records_;
    Deadline& deadline_;
    follower::Responder responder_;
    const std::int64_t quick_glances_;
    Money record_;
    std::optional<Play> passed_, waiting_;  // the waiting one, if any, looks better
    std::optional<Play> trusted_;
    std::int64_t work_ = 0;
    std::int64_t own_position_work_ = 0;  // the part of the position's work that was the judge's
};

}  // namespace unfairloc::leader

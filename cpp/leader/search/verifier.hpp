// The link between the annealer's estimates and the truth. A play reaches the report as the best
// only through an exact response found here. Where the response differs from the estimate, the
// difference becomes a deviation that the estimate tries from then on.
#pragma once

#include <optional>

#include "follower/responder.hpp"
#include "leader/incumbent.hpp"
#include "leader/search/surrogate.hpp"

namespace unfairloc::leader {

// Spends a share of a run's work on exact responses: to value the plans that could be incumbents,
// and to teach the surrogate what its estimate overlooks.
class Verifier {
  public:
    // `record` is the profit that a plan must beat to be worth a proof.
    Verifier(const Market& market, Surrogate& surrogate, Archive& archive, Report& report,
             Money record, Deadline& deadline);

    // Call whenever the surrogate has changed. Like the calls below, it may change the surrogate's
    // Follower.
    void observe();

    // Deals with the plan that is still waiting, and seeks a proof for a record, whatever it costs.
    // Returns false if either plan was refuted.
    bool conclude();

    // The most profitable play seen that the Follower's tree has not refuted.
    const std::optional<Play>& best() const { return waiting_ ? waiting_ : passed_; }

    std::int64_t work() const { return work_ - own_surrogate_work_; }

  private:
    bool can_afford(std::int64_t spent, double share) const;
    bool proved() const;  // the surrogate's profit
    bool examine_waiting();
    Play examine(const Play& guess, std::int64_t roots);
    void revise_contenders(const Play& guess, const Play& answer);
    std::int64_t learn(const Play& guess, const Play& answer);

    const Market& market_;
    Surrogate& surrogate_;
    Archive& archive_;
    Report& report_;
    Deadline& deadline_;
    follower::Responder responder_;
    const std::int64_t quick_roots_;
    Money record_;
    std::optional<Play> passed_, waiting_;  // the waiting one, if any, looks better
    std::optional<Play> trusted_;
    std::int64_t work_ = 0;
    // The part of the surrogate's work that was the verifier's.
    std::int64_t own_surrogate_work_ = 0;
};

}  // namespace unfairloc::leader

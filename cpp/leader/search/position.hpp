// A plan that can change, under the estimate of the Follower that the search itself uses. It is
// what Python's `Position` wraps. The Surrogate trusts its caller; this class checks every move,
// so that no input can leave it in an illegal state.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "leader/search/surrogate.hpp"

namespace unfairloc::leader {

// One thread at a time. Nothing that it says is a proof.
class Position {
  public:
    // A site that is dropped loses its protection. One that is added may be protected at once.
    struct Move {
        Sites add, drop, protect, unprotect;
    };
    struct Estimate {
        Money profit;      // the Leader's, if none of its sites falls
        Money violation;   // what closing some would gain the Follower; positive if it breaks even
        Sites threatened;  // those that are seen to fall
    };

    // Starts from a plan and a guess at the response. Throws std::invalid_argument if illegal.
    Position(std::shared_ptr<const Market> market, const Play& start);
    Position(const Position&) = delete;

    int sites() const { return market_->sites(); }
    Plan plan() const { return moves_of(*market_, surrogate_.state().uses()).plan; }

    // The move that adds the site or drops it.
    Move flip(int site) const;

    // What would hold after the move; nothing if the planning options forbid it. It gives up, with
    // a violation of kUnavailable, once the profit less `penalty` times the violation must fall
    // below `cutoff`. Throws std::invalid_argument if the move makes no sense here, such as adding
    // a site of the plan.
    std::optional<Estimate> estimate(const Move& move, double penalty = 1,
                                     double cutoff = -HUGE_VAL);

    // The same without giving up. The move is kept, unless it is forbidden.
    std::optional<Estimate> make(const Move& move);

    // Learns what the estimate overlooked from a response to the present plan.
    void learn(const Play& answer);

  private:
    Changes changes_of(const Move& move) const;
    bool change(const Move& move);
    Estimate describe(double violation) const;

    const std::shared_ptr<const Market> market_;
    const Catchments catchments_;
    Archive archive_;
    Surrogate surrogate_;
};

}  // namespace unfairloc::leader

// The paper's upper bound B(X0): the optimum of the estimating problem, in which the Follower is
// gone and a customer pays only if a site of its estimating subset is open. By Corollary 1 every
// plan is worth at least its true profit there. The subsets do not depend on what the Leader may
// open, so they are computed once and serve every partial plan.
#pragma once

#include <optional>

#include "estimating/partial_plan.hpp"
#include "estimating/problem.hpp"

namespace unfairloc::estimating {

// Immutable once built, so any number of threads may share it. It does not keep the market.
class Estimator {
  public:
    // The market's orders must be whole. What the deadline leaves undone weakens the bounds, and
    // keeps them valid.
    Estimator(const Market& market, int threads, Deadline& deadline);

    // Whether nothing was left undone.
    bool complete() const { return complete_; }

    // Solves the problem over the completions. It stops with a valid bound once that is at most
    // `cutoff`, at the deadline, or after looking at about `work` customer-site pairs. Without a
    // deadline, the answer is the same on every machine.
    PlanBound bound(const PartialPlan& partial, Money cutoff, double work,
                    Deadline& deadline) const;

  private:
    Terms terms_;
    Money most_revenue_;
    std::optional<Problem> problem_;
    bool complete_ = false;
};

}  // namespace unfairloc::estimating

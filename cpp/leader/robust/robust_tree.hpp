#pragma once

#include "follower/worst_case.hpp"
#include "leader/proof/tree.hpp"

namespace unfairloc::leader {

// The tree of plans, for the best worst case. No plan's worst case is above its profit at the
// lowest costs, so the tree bounds that profit, and a leaf is a plan that loses no site there. A
// site that falls at those costs may be worth having at others: so a leaf also stands for its plan
// with any further sites that the Follower would close at the lowest costs. It reports only proved
// worst cases as best, and others as estimates.
class RobustTree : public PlanTree {
  public:
    RobustTree(const Subproblem& subproblem, const Params& params, TreeState& state,
               const TreeSlice& slice, Deadline& deadline);

  protected:
    bool evaluate(const Plan& plan, int attempts) override;
    void propose(const Play&) override {}

  private:
    bool extend(const Play& lowest, int first, std::int64_t limit);
    bool prove(const Play& lowest, std::int64_t limit);

    follower::WorstCase worst_case_;
};

}  // namespace unfairloc::leader

#pragma once

#include "follower/worst_case.hpp"
#include "leader/proof/tree.hpp"

namespace unfairloc::leader {

// Proves which plan has the best worst case. No plan's worst case is above its profit at the lowest
// costs, so the ordinary tree of plans at those costs may prune with the best worst case known.
//
// That tree's leaves are only the plans that lose no site at the lowest costs, and a site that is
// lost there may be worth having at other costs. So each leaf also stands for its plan with any
// further sites that the Follower would close at the lowest costs, and all of these are valued.
//
// A report's best play is a proved worst case. One that is not proved is reported as an estimate.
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

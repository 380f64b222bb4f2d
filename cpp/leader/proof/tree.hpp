// The tree that ends a proof. Every plan lies in some node until a bound shows that it cannot beat
// the incumbent, or until it is valued by an exact response. When no node is left, the incumbent is
// optimal.
#pragma once

#include "leader/proof/branch_and_cut.hpp"
#include "leader/proof/site_bound.hpp"

namespace unfairloc::leader {

// Whether the tree bounds this market's nodes without the flow relaxation, so that its root and
// blocks would be of no use.
bool has_site_bound(const Market& market);

// Branch and cut over both parties' sites, for plans that earn more than the incumbent. A node
// that holds a single plan is a leaf, and that plan is valued exactly.
class PlanTree : public BranchAndCut {
  public:
    PlanTree(const Subproblem& subproblem, const Params& params, TreeState& state,
             const TreeSlice& slice, Deadline& deadline);

  protected:
    Money reached() const override;
    bool resolve(Node& node, Stage stage) override;

    // Reports the plan if it is better than what is reached. False if that could not be decided.
    virtual bool evaluate(const Plan& plan, int attempts);
    virtual void propose(const Play& play) { report_.offer(without_losses(market_, play)); }

  private:
    void learn_from(const std::optional<Play>& play);
    void split_by_site_bound(Node& node);

    const std::unique_ptr<SiteBound> site_bound_;
};

}  // namespace unfairloc::leader

// The tree that bounds one block. Its leaves are never valued exactly, because a block does not see
// the whole market. They are kept with their bounds instead, so the tree's bound still covers every
// play, and the leaves can later tell which uses a near-optimal plan may have.
#pragma once

#include "leader/proof/branch_and_cut.hpp"

namespace unfairloc::leader {

// Branch and cut over a block's objective. A node whose relaxation has a whole solution that no
// cut is found against is a leaf: it is parked, and its play is reported as an estimate. A node
// no higher than a leaf is only parked.
class BlockTree : public BranchAndCut {
  public:
    using BranchAndCut::BranchAndCut;

  protected:
    Money reached() const override { return -kUnavailable; }
    bool resolve(Node& node, Stage stage) override;

  private:
    bool cut_off(Node& node);
    void park(Node node);
};

}  // namespace unfairloc::leader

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

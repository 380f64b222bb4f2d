// Builds one block of the decomposition bound. At the root's multipliers, a play's profit is at
// most the root's bound less a sum of slacks, none of which is negative. Each slack is given to at
// most one block, so what the blocks prove about their own slacks can be added up. See "The
// decomposition bound" in docs/algorithms.md.
#pragma once

#include "leader/proof/branch_and_cut.hpp"
#include "leader/proof/root.hpp"

namespace unfairloc::leader {

// The slacks of a root relaxation around some sites, as a subproblem of its own. A tree that proves
// them to be large lowers the root's bound by as much, whatever the other blocks do.
struct Block {
    std::shared_ptr<Subproblem> subproblem;
    Sites sites;  // the market's, by their numbers in the block
    Node root;
};

// Blocks whose `own_sites` sites do not overlap share no slack.
Block make_block(const Subproblem& whole, const RootState& root, const Sites& own_sites);

}  // namespace unfairloc::leader

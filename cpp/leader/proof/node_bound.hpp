// The strengthened bound of a partial plan: one node of the solver's own branch and cut.
//
// The tree assumes that a site which it branches open will stand, because some optimal plan loses
// none. That is false of a site that the user fixes open. So the node is the root of a market in
// which those sites are required: there the tree pays for them whatever becomes of them, and lets
// the Follower close them. Under split demand it is a node of that rule's tree, or the best
// completion against a rival that stands still, whichever is lower.
#pragma once

#include "estimating/partial_plan.hpp"
#include "leader/params.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// It stops once the bound is at most `cutoff`. The only completion of a decided plan is valued
// exactly. The result is exact if some completion is seen to earn the bound.
PlanBound node_bound(const Market& market, const PartialPlan& partial, const Params& params,
                     Money cutoff, Deadline& deadline);

}  // namespace unfairloc::leader

// Branch and bound over the Leader's plans under split demand. A leaf is one plan, and is valued
// against an exact response. A node has two bounds, and takes the lower:
//   - what its plans could earn if the rival stood still, by the Follower's own tangent bound;
//   - the sum of what each store could earn. A takeover gives the Follower all of a store's sales
//     and changes nothing else, so a store that stands earns no more than a takeover would cost.

#pragma once

#include "leader/proof/branch_and_cut.hpp"

namespace unfairloc::leader {

// Works off nodes as BranchAndCut::run does. Plans that earn at most the market's tolerance more
// than the incumbent are not looked for.
Report explore_split(const Market& market, TreeState& state, const TreeSlice& slice,
                     Deadline& deadline);

}  // namespace unfairloc::leader

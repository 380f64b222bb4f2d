// Rules out a site's owner where another is better for the Follower whatever happens elsewhere.
// What a move gains from a customer depends only on both parties' pulls from the other sites. Each
// lies in a known range, so the least and the most gain follow from the corners and one peak.

#pragma once

#include "follower/split/problem.hpp"

namespace unfairloc::follower {

// Returns how many owners it ruled out. A pessimistic response is left.
int rule_out_dominated(SplitProblem& problem);

}  // namespace unfairloc::follower

// The whole game under split demand, played in a window of a few sites while all other sites keep
// their owners. One table holds both payoffs for all owners of the window's sites. Taking the
// Follower's best choice along one site after another turns it into a table of the values of all
// plans. Those values are guesses, since the Follower may also answer outside the window.

#pragma once

#include "follower/split/problem.hpp"

namespace unfairloc::leader {

// Whether the Leader has any choice at the site.
bool leader_may_move(const Market& market, int site);

struct WindowPlans {
    std::vector<Plan> plans;  // legal, other than the play's own, the best-looking first
    std::size_t better = 0;   // how many of them look better than the play's own
    std::int64_t work = 0;
};

// The best few plans that differ from the play's only at or near the `centre`. `problem` is the
// market's, with all of its sites, and is left with another plan.
WindowPlans best_in_window(const Market& market, follower::SplitProblem& problem, const Play& play,
                           const std::vector<int>& centre);

}  // namespace unfairloc::leader

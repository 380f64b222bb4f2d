// The Leader's best plan against a rival that stands still. That is the Follower's own problem with
// the roles changed, so the Follower's solver proves it. No move of the rival's helps the Leader,
// so its optimum bounds the game, and is the game's optimum if the rival has no move.

#pragma once

#include "leader/incumbent.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// The market in which the Leader answers the rival's stores, as a Follower answers a plan. Its
// `rival` are the Leader's stores that count as open at no cost: the required ones, and the
// existing ones that are free or that its limit would wrongly count. A budget only limits how many
// it opens.
Market with_roles_changed(const Market& market);

// The rival's stores, as the plan that is answered in that market.
Plan rival_stores(const Market& market);

// Whether the Follower can neither open a site nor close one.
bool rival_is_passive(const Market& market);

struct PassiveOptimum {
    Report report;              // with the plan's play, if the rival has no move
    Money bound;                // on the Leader's profit in the game
    std::optional<Sites> plan;  // the best found, if it keeps to the budget
    bool finished;              // more work would not lower the bound
};

// Starts from the sites of `guess`, which must be a legal plan.
PassiveOptimum passive_optimum(const Market& market, const Plan& guess, std::int64_t work,
                               Deadline& deadline);

}  // namespace unfairloc::leader

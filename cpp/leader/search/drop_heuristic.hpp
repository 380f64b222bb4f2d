// Thins out a plan that has too many sites, to give the search a dense place to start. It ignores
// the Follower, and its plan is valued exactly before anything relies on it.
#pragma once

#include "model/play.hpp"

namespace unfairloc::leader {

// Drops sites from the plan until at most `count` are left and it keeps to the Leader's limits, or
// only required ones are left. First go those that a monopolist would miss least.
void drop_sites(const Market& market, Plan& plan, std::size_t count);

}  // namespace unfairloc::leader

// A partial plan is the paper's partial (0,1)-vector: some sites are fixed open, some closed, and
// the rest are free. Its completions are just the legal plans of a market in which the open sites
// are required and the closed ones barred. Every bound holds under those two options, with a
// required site that the Follower closes included, so it holds for partial plans too.
#pragma once

#include <vector>

#include "model/market.hpp"

namespace unfairloc {

struct PartialPlan {
    Sites open, closed;
};

// The terms whose legal plans are the completions. Throws std::invalid_argument if there is none,
// or if a site does not exist.
Terms restricted(Terms terms, const PartialPlan& partial);

// What a relaxation says of the completions.
struct PlanBound {
    Money bound = 0;             // none of them earns the Leader more
    Sites plan;                  // one of them: the best solution found of the relaxation
    bool exact = false;          // that solution's value is the bound
    std::vector<double> shares;  // by site: about its x in the linear relaxation
};

// As a cutoff: every bound is of interest.
inline constexpr Money kNoCutoff = -kUnavailable;

// 1 at these sites, and 0 at the others.
std::vector<double> shares_of(const Sites& plan, int sites);

}  // namespace unfairloc

// The bound at a node of the estimating problem's tree. Two rows of each customer, "at most one
// server" and "only if covered", move into the objective with multipliers, here called tolls. What
// is left is to take the sites that gain. Any tolls from 0 up give a valid bound, so the search for
// good ones can be rough.
#pragma once

#include "estimating/effort.hpp"
#include "estimating/problem.hpp"

namespace unfairloc::estimating {

// A Lagrangian bound on what a problem's free sites can add to `earned`.
struct Dual {
    double bound = 0;           // includes a margin for every rounding error
    std::vector<double> gain;   // per site: going against its sign takes this much off the bound
    std::vector<double> share;  // per site: about its value in the linear relaxation
};

// The bound at the problem's tolls.
Dual evaluate_dual(const Problem& problem);

// Improves the problem's tolls by the volume algorithm, until the bound is below `goal` or falls
// by less than the share `stall` of its distance from there in a round of steps.
Dual lower_dual(Problem& problem, double goal, double stall, Effort& effort);

}  // namespace unfairloc::estimating

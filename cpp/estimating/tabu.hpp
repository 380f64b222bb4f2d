// Good solutions of the estimating problem, for its tree to prune with. They are valued in
// integers, and no bound depends on how good they are.
#pragma once

#include "estimating/effort.hpp"
#include "estimating/problem.hpp"

namespace unfairloc::estimating {

// Open sites, by name, and their exact value.
struct Solution {
    Sites opened;
    Money value = 0;
};

// A good solution, the problem's `opened` and `earned` included: rounds the sites' shares, then
// flips a site at a time until `work_limit` flips in a row bring no new best.
Solution round_and_improve(const Problem& problem, const std::vector<double>& share, int work_limit,
                           Effort& effort);

}  // namespace unfairloc::estimating

// Exact values of plans that come from outside the solver, such as a user's heuristic.
#pragma once

#include <cstdint>
#include <vector>

#include "leader/incumbent.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Answers the plans of these legal plays in their order, until `work` is spent, and leaves only the
// answers in `plays`. Each plan may take all of `work`; if that is too little, its answer is
// inexact. The report has the best exact play, less the sites that it loses.
Report value_plans(const Market& market, std::vector<Play>& plays, std::int64_t work,
                   Deadline& deadline);

}  // namespace unfairloc::leader

#pragma once

#include "model/deadline.hpp"
#include "model/market.hpp"

namespace unfairloc::estimating {

struct Estimate {
    Money bound = 0;     // on the estimating problem, and so on the Leader's profit
    Sites plan;          // the best solution found; obeys the planning options
    bool exact = false;  // the bound is the paper's B(X0), and the plan is X0
};

// Solves the estimating problem, or stops with a valid bound at the deadline or after looking at
// about `work` customer-site pairs. Without a deadline, the answer depends on `work` alone.
Estimate estimate(const Market& market, double work, int threads, Deadline& deadline);

}  // namespace unfairloc::estimating

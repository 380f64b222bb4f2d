// The Follower's pessimistic response under split demand. A node rules out dominated owners, falls
// into components, and is solved by elimination if its tables are small. Otherwise it is bounded by
// tangents, and branches on a site that makes the tables smaller. Revenues are doubles, whose
// errors are thousands of times below the tolerance within which two profits tie.

#pragma once

#include <limits>

#include "follower/split/problem.hpp"
#include "model/deadline.hpp"

namespace unfairloc::follower {

// What a search may spend, and what it has spent. A unit of work is about two nanoseconds.
struct SplitEffort {
    Deadline& deadline;
    std::int64_t most_work = std::numeric_limits<std::int64_t>::max();
    std::int64_t work = 0;

    bool spent() { return work > most_work || deadline.expired(); }
};

struct SplitResponse {
    std::vector<Owner> owners;  // by the market's sites
    Payoffs payoffs;
    double bound = 0;  // on the Follower's profit
    bool exact = false;
};

// The problem must be reduced, and have room. The response is no worse than the nearest to `guess`.
SplitResponse solve_split(const SplitProblem& problem, const std::vector<Owner>& guess,
                          SplitEffort& effort);

// The same where only the sites in `window` may differ from `guess`, which must be a response.
SplitResponse solve_window(SplitProblem& problem, const std::vector<int>& window,
                           const std::vector<Owner>& guess, SplitEffort& effort);

// The pessimistic response to the guess's plan. One that is not exact is still legal and bounded.
// If `closed` is a site, the Follower must close it.
Play respond_split(const Market& market, const Play& guess, SplitEffort& effort, int closed = -1);

// Up to `limit` optimal responses, the worst for the Leader first.
std::vector<Play> best_split_responses(const Market& market, const Plan& plan, std::size_t limit,
                                       Deadline& deadline);

}  // namespace unfairloc::follower

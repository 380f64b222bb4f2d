// Iterated local search for the Leader under split demand. A step takes the best plans of a window
// game and has the Follower answer them in a wider window. A plan that still looks better than the
// best is then answered in the whole market, and only that answer can make it the incumbent.

#pragma once

#include "leader/incumbent.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

struct SplitSlice {
    std::optional<Play> best, estimate;  // the estimate is answered again first
    std::vector<Plan> proposals;         // each is tried whole, and a neighbourhood at a time
    std::uint64_t seed;
    std::int64_t moves, work;
    std::int64_t patience;  // the work for one answer in the whole market
};

// The report's estimate is the best-looking play that could not be answered exactly.
Report search_split(const Market& market, const SplitSlice& slice, Deadline& deadline);

}  // namespace unfairloc::leader

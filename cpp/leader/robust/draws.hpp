#pragma once

#include <utility>

#include "leader/incumbent.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Values one plan in random markets. A draw takes each of the Follower's costs uniformly from its
// range, and solves the Follower's problem exactly. It depends on the seed and its number alone, so
// any worker may make it, and may make it again.
struct DrawSlice {
    Play guess;  // the plan, and a response to start from
    std::uint64_t seed;
    std::int64_t first, end;  // the draws' numbers
    double demand;            // each customer's profits are also off by up to this share
    std::int64_t work;
};

// The Leader's profit, in the market's unit, and the sites that it loses.
using Draw = std::pair<double, Sites>;

// Appends the draws from the first on, until the work or the time is used up. Unless demand varies,
// the report's best play is the most harmful of their responses.
Report make_draws(const Market& market, const DrawSlice& slice, std::vector<Draw>& draws,
                  Deadline& deadline);

}  // namespace unfairloc::leader

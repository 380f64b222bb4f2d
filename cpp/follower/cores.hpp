#pragma once

#include "follower/branch.hpp"

namespace unfairloc::follower {

// What is known of the Follower's best responses. Money is not scaled.
struct CoreSolution {
    Choices response;
    Money profit = 0;
    Money bound = 0;        // no response earns more
    bool finished = false;  // the response is optimal, and every optimal one agrees with `optima`
    Choices optima;
    std::int64_t work = 0;
};

// Solves a large problem without a limit, whose linear relaxation is tight in most places. There,
// prices prove the response right. Each place where they cannot, such as a city on a map, is a core
// problem with a tree of its own, so that the cores' work adds up and is not multiplied. A core
// counts its customers exactly and all others by their credits, which overestimates every response
// and is exact for the one in hand. So that one is optimal once no core finds a better one.
// `problem` is what `choices` leave; `guess` is a response to start from.
CoreSolution solve_by_cores(Problem& problem, const Choices& choices, const Choices& guess,
                            WorkLimit work_limit, int threads, Deadline& deadline);

}  // namespace unfairloc::follower

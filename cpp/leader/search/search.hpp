// The entry point of the search for good plans, which chooses between annealing and windows by the
// size of the market. All that it remembers is in SearchState, so a slice can run on any worker,
// and run again with the same result. Its best play is always exactly valued.
#pragma once

#include "leader/search/greedy.hpp"
#include "leader/search/lns.hpp"

namespace unfairloc::leader {

// A search between two slices.
struct SearchState {
    std::uint64_t seed = 0;
    std::optional<Play> best;
    std::int64_t work = 0, moves = 0;
    std::int64_t runs = 0, annealing_moves = 0;  // on the whole market
    std::int64_t failed_starts = 0;              // tries at a first exact play
    bool from_full_plan = false;  // it is to start from all sites, not from the baseline
    GreedyState greedy;
    LnsState lns;
    CutPool cuts;

    void fields(auto& archive) {
        archive(seed, best, work, moves, runs, annealing_moves, failed_starts, from_full_plan,
                greedy, lns, cuts);
    }
};

struct SearchSlice {
    std::vector<Play> plays;   // exact. It goes on from the best, with the others' better patches.
    std::vector<Plan> starts;  // to value, and to anneal from
    std::int64_t moves, work;  // the most to make, and about how much to do
};

// Looks for good plans. Unless the deadline cuts it short, its arguments fix what it finds.
Report search(const Subproblem& subproblem, const Params& params, SearchState& state,
              const SearchSlice& slice, Deadline& deadline);

}  // namespace unfairloc::leader

#pragma once

#include <array>

#include "leader/robust/window_stress.hpp"

namespace unfairloc::leader {

// Finds the smallest error at which the Follower closes each store of a plan. Errors are counted in
// steps: at step k, every range is k / kFallSteps times as wide as the market's. A wider range
// holds every narrower one, so a store that falls at one step falls at all later ones, and
// bisection finds the first.
//
// A range's ends need not be whole units. A fall is accepted only with the ends rounded inwards,
// and a store is proved to stand only with them rounded outwards.
inline constexpr int kFallSteps = 50;

struct Fall {
    static constexpr int kNone = 2 * kFallSteps + 1;

    int step = kNone;          // the first at which the store was seen to fall
    std::optional<Play> play;  // which closes it there
    // The last steps before that at which no fall was seen: by trying a market or two, by a
    // search, and by a search that ended.
    int tried = 0, searched = 0, proved = -1;

    void fields(auto& archive) { archive(step, play, tried, searched, proved); }
};

struct FallsState {
    std::uint64_t seed = 0;
    std::vector<Fall> falls;  // by site of the plan; empty at first
    bool finished = false;

    void fields(auto& archive) { archive(seed, falls, finished); }
};

struct FallsSlice {
    Play stated, worst;  // the responses at the stated costs, and the most harmful one in range
    int last_step;       // at most 2 * kFallSteps
    // The market's opening and closing spreads with the ends rounded outwards.
    std::array<std::vector<Money>, 2> outer_spreads;
    std::int64_t work;
};

// The report's best play is the most harmful response that was met within the market's ranges.
// With no work it only takes in the two plays.
Report find_falls(const Subproblem& subproblem, const Params& params, FallsState& state,
                  const FallsSlice& slice, Deadline& deadline);

}  // namespace unfairloc::leader

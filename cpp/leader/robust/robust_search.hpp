#pragma once

#include "leader/robust/window_stress.hpp"

namespace unfairloc::leader {

// The search for a plan's worst case, and for a plan with a better one. A slice first tries changes
// of the plan, if it may. It then attacks the plan in windows, and spends the rest of its work on
// the proof that no response does more harm. Windows only propose: the play that a slice reports
// has been answered exactly at its corner, in the whole market.

// What the search keeps between two slices.
struct RobustState {
    std::uint64_t seed = 0;
    std::optional<Play> play;  // the last one reported
    std::vector<int> looks;    // windows tried at each site, since the plan last changed near it
    std::optional<Plan> proving;
    std::vector<follower::WorstCase::Node> open;  // of the proof of that plan's worst case

    // Whether no costs in the range do the play's plan more harm.
    bool proved() const { return play && play->plan == proving && open.empty(); }

    void fields(auto& archive) { archive(seed, play, looks, proving, open); }
};

struct RobustSlice {
    Play incumbent;                // with the most harmful response known, which need not be exact
    std::vector<Play> candidates;  // other plans, whose parts may be better
    bool improve;                  // whether to try changes of its own
    Money enough;                  // the slice ends once the plan is seen to earn no more than this
    std::int64_t work;
};

// The report's best play replaces the incumbent, even if it earns less: a more harmful response has
// then been found. There is none if no response could be shown exact in time.
Report robust_search(const Subproblem& subproblem, const Params& params, RobustState& state,
                     const RobustSlice& slice, Deadline& deadline);

}  // namespace unfairloc::leader

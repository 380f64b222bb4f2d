#pragma once

#include "leader/robust/stress.hpp"

namespace unfairloc::leader {

// The search for a plan's worst case, and for a plan with a better one, between two slices.
struct RobustState {
    std::uint64_t seed = 0;
    std::optional<Play> play;  // the last one reported
    std::vector<int> looks;    // by site, since the plan last changed near it
    std::optional<Plan> proving;
    std::vector<follower::WorstCase::Node> open;  // of the proof of that plan's worst case

    // Whether no costs in the range do the play's plan more harm.
    bool proved() const { return play && play->plan == proving && open.empty(); }

    void fields(auto& archive) { archive(seed, play, looks, proving, open); }
};

struct RobustSlice {
    Play incumbent;            // with the most harmful response known, which need not be exact
    std::vector<Play> donors;  // whose patches may be better
    bool improve;              // or else keep the plan
    std::int64_t work;
};

// The report's best play replaces the incumbent, also if it earns less: the plan has then been
// found out. It is exact at its corner. There is none if that could not be shown in time.
Report robust_search(const Subproblem& subproblem, const Params& params, RobustState& state,
                     const RobustSlice& slice, Deadline& deadline);

}  // namespace unfairloc::leader

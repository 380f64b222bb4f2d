// The best play found so far, and the report in which a slice hands it back. Only a play whose
// response has been proved pessimistic becomes the incumbent. A better-looking play without that
// proof is kept apart, as an estimate, and never prunes anything.
#pragma once

#include <optional>

#include "model/play.hpp"

namespace unfairloc::leader {

// The plan without the sites that it loses, required ones aside. By the survival theorem the same
// response, less those closings, is pessimistic against it, so an exact play stays exact.
Play without_losses(const Market& market, Play play);

// The plan that every instance allows: the required sites alone.
Plan least_plan(const Market& market);

// Doing nothing: the existing and the required sites. It too is always allowed.
Plan baseline_plan(const Market& market);

// The best plays found.
struct Incumbent {
    static constexpr Money kNone = -kUnavailable;

    std::optional<Play> best;      // exact
    std::optional<Play> estimate;  // the best-looking play that nobody has valued, or refuted

    Money value() const { return best ? best->leader_profit : kNone; }

    // Keeps an exact play if it is the most profitable so far.
    void offer(const Play& play) {
        if (play.exact && play.leader_profit > value()) best = play;
    }
    void suggest(const Play& play) {
        if (!estimate || play.leader_profit > estimate->leader_profit) estimate = play;
    }
    void withdraw(const Plan& plan) {
        if (estimate && estimate->plan == plan) estimate.reset();
    }
};

// How often each rule of a proof took effect. Tests use it to show that they reach the rule.
struct RuleCounts {
    std::int64_t probing = 0;   // endings of walks that were held at 0
    std::int64_t rounding = 0;  // rounded rows that were written
    std::int64_t centroid = 0;  // nodes that the centroid's linear program dropped or narrowed
    std::int64_t joint = 0;     // and the joint-profit bound
};

// What a slice of a task found, and what that took.
struct Report : Incumbent {
    std::int64_t work = 0;  // counted, in units of about five nanoseconds
    std::int64_t iterations = 0, evaluations = 0, nodes = 0;
    RuleCounts rules;

    void count(const Report& other) {
        work += other.work, iterations += other.iterations, evaluations += other.evaluations;
    }

    void fields(auto& archive) {
        archive(best, estimate, work, iterations, evaluations, nodes, rules.probing, rules.rounding,
                rules.centroid, rules.joint);
    }
};

}  // namespace unfairloc::leader

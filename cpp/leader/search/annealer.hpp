// Simulated annealing over the Leader's plans, on a whole small market or in one window of a large
// one. Moves are judged by the Surrogate, which is fast and may be wrong. Only plays that the
// Verifier has valued exactly are reported as the best.
#pragma once

#include <optional>

#include "leader/params.hpp"
#include "leader/search/moves.hpp"
#include "leader/search/verifier.hpp"

namespace unfairloc::leader {

// What runs pass on to later ones.
struct Memory {
    Archive archive;
    CutPool cuts;
    Money record = Incumbent::kNone;  // the exact profit that a plan must beat to be worth a proof
};

// What one site is worth, roughly: its cost, or else its part of the revenue.
double site_worth(const Market& market, int open_sites);

// One run of simulated annealing, on the estimate of the Follower.
class Annealer {
  public:
    Annealer(const Market& market, const Catchments& catchments, const Params& params,
             const Memory& memory, Report& report, std::uint64_t seed, Deadline& deadline);

    // Anneals the whole map, from `start` or else from a random plan, sparse or dense. It cools
    // within so many moves or so much work, whichever comes first.
    void roam(const std::optional<Play>& start, bool dense, std::int64_t moves, std::int64_t work);

    // Anneals from a good play, in a market where a site is worth `scale`.
    void rework(const Play& start, std::int64_t moves, double scale);

    // Adds what this run found.
    void hand_over(Memory& memory) const;

  private:
    void anneal(std::int64_t moves, double work, double hot, bool with_threshold);
    void make_moves(double temperature, double penalty);
    void repair();
    void finish();

    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    Report& report_;
    Deadline& deadline_;
    Random random_;
    Archive archive_;
    Surrogate surrogate_;
    MoveGenerator moves_;
    Verifier verifier_;
    double scale_ = 0;  // of the temperatures
};

}  // namespace unfairloc::leader

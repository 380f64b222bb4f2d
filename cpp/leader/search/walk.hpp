#pragma once

#include <optional>

#include "leader/search/judge.hpp"
#include "leader/search/moves.hpp"

namespace unfairloc::leader {

// What walks pass on to later ones.
struct Lore {
    Archive archive;
    RaidList raids;                 // the most recently useful last
    Money record = Records::kNone;  // the exact profit that a plan must beat to be worth a proof
};

// What one site is worth, roughly: its cost, or else its part of the revenue.
double site_worth(const Market& market, int open_sites);

// One run of simulated annealing, on the estimate of the Follower.
class Walk {
  public:
    Walk(const Market& market, const Catchments& catchments, const Lore& lore, Records& records,
         std::uint64_t seed, Deadline& deadline);

    // Anneals the whole map, from `start` or else from a random plan, sparse or dense.
    void roam(const std::optional<Play>& start, bool dense, std::int64_t moves, double seconds);

    // Anneals from a good play, in a market where a site is worth `scale`.
    void rework(const Play& start, std::int64_t moves, double scale);

    // Adds what this walk found.
    void hand_over(Lore& lore) const;

  private:
    void anneal(std::int64_t moves, double seconds, double hot, double cold, bool lenient);
    void make_moves(double temperature, double caution);
    void repair();
    void finish();

    const Market& market_;
    const Catchments& catchments_;
    Records& records_;
    Deadline& deadline_;
    Random random_;
    Archive archive_;
    Position position_;
    Mover mover_;
    Judge judge_;
    double scale_ = 0;  // of the temperatures
};

}  // namespace unfairloc::leader

#pragma once

#include <optional>

#include "leader/search/judge.hpp"
#include "leader/search/moves.hpp"

namespace unfairloc::leader {

// What walks pass on to later ones.
struct Lore {
    struct Elite {
        Play play;
        double score;
    };

    Archive archive;
    RaidList raids;            // the most recently useful last
    std::vector<Elite> elite;  // the best boards of earlier walks, best first
    std::optional<Play> best;  // exactly valued

    Money record() const { return best ? best->leader_profit : Records::kNone; }
};

// One run of simulated annealing, on the estimate of the Follower.
class Walk {
  public:
    Walk(const Market& market, const Catchments& catchments, const Lore& lore, Records& records,
         std::uint64_t seed, Deadline& deadline);

    // Anneals the whole map, from `start` or else from a random plan, sparse or dense.
    void roam(const std::optional<Play>& start, bool dense, std::int64_t moves, double seconds);

    // Improves the best of the elite: grafts on parts of the others, and anneals region by region.
    void polish(std::int64_t moves, double seconds);

    // Adds what this walk found.
    void hand_over(Lore& lore) const;

  private:
    double landscape_scale() const;
    void anneal(std::int64_t moves, double seconds, double hot, double cold, bool lenient);
    void make_moves(double temperature, double caution);
    void repair();
    void graft(const Play& donor, double end);
    void rework_region(std::int64_t moves, double seconds, double scale);
    void return_to_best(double tolerance = 0);
    void finish();

    const Market& market_;
    const Catchments& catchments_;
    const Lore& lore_;
    Records& records_;
    Deadline& deadline_;
    Random random_;
    Archive archive_;
    Position position_;
    Mover mover_;
    Judge judge_;
    std::vector<Lore::Elite> findings_;  // new boards, and new scores for old ones
    std::int64_t moves_ = 0;
};

}  // namespace unfairloc::leader

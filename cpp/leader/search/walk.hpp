#pragma once

#include <optional>

#include "follower/responder.hpp"
#include "leader/search/moves.hpp"
#include "leader/records.hpp"

namespace unfairloc::leader {

// What walks pass on to later ones.
struct Lore {
    Archive archive;
    RaidList raids;
    std::vector<Play> elite;  // the boards on which earlier walks ended, best first
    Money record = Records::kNone;
};

// One run of simulated annealing. It moves by the estimate, and spends a share of its work on exact
// responses: to value plans that could be records, and to learn what the estimate overlooks.
class Walk {
  public:
    Walk(const Market& market, const Catchments& catchments, const Lore& lore, Records& records,
         std::uint64_t seed, Deadline& deadline);

    // Anneals the whole map, from `start` or else from a random plan of that density.
    void roam(const std::optional<Play>& start, double density, std::int64_t moves, double seconds);

    // Improves the best of the elite: grafts on parts of the others, and anneals region by region.
    void polish(std::int64_t moves, double seconds);

    // Adds what this walk found.
    void hand_over(Lore& lore) const;

  private:
    double typical_loss();
    void anneal(std::int64_t moves, double seconds, double hot, double cold);
    void graft(const Play& donor);
    void note_position();
    void judge(const Play& guess, bool contender);
    bool can_afford(double share) const;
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
    follower::Responder responder_;
    Money record_;
    std::optional<Play> best_;  // the best board on which no danger is known
    bool judged_ = false;       // whether the Follower's tree has seen it
    std::int64_t exact_work_ = 0, moves_ = 0;
};

}  // namespace unfairloc::leader

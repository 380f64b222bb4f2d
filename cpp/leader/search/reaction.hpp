#pragma once

#include "leader/search/board.hpp"

namespace unfairloc::leader {

// The search's quick Follower: it opens, gives up and moves single sites while that pays, and
// closes nothing.
class Reaction {
  public:
    Reaction(const Market& market, const Catchments& catchments);

    // Takes the board from its last mark, where the Follower was content, to such a state again.
    // It stays out of sites that gain it less than `leniency` times their cost.
    void run(Board& board, double leniency);

  private:
    bool open_or_give_up(Board& board, double leniency) const;
    bool relocate(Board& board, int site);

    const Market& market_;
    const Catchments& catchments_;
    std::vector<Money> regained_;
    std::vector<std::uint8_t> restless_;
};

}  // namespace unfairloc::leader

#pragma once

#include "leader/search/play_state.hpp"

namespace unfairloc::leader {

// The search's quick Follower: it opens, gives up and moves single sites while that pays, and
// closes nothing.
class QuickResponse {
  public:
    QuickResponse(const Market& market, const Catchments& catchments);

    // Takes the play from its last mark, where the Follower was content, to such a play again.
    // It stays out of sites that gain it less than `leniency` times their cost.
    void run(PlayState& state, double leniency);

  private:
    bool open_or_give_up(PlayState& state, double leniency) const;
    bool relocate(PlayState& state, int site);

    const Market& market_;
    const Catchments& catchments_;
    std::vector<Money> regained_;
    std::vector<std::uint8_t> restless_;
};

}  // namespace unfairloc::leader

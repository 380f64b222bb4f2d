// The first half of the search's estimate of the Follower: a local search over its openings. Each
// step raises the Follower's profit, or opens a site at no loss, so it ends. It may stop short of
// the best response, which is why no reported value comes from it.
#pragma once

#include "leader/search/play_state.hpp"

namespace unfairloc::leader {

// The search's quick Follower: it opens, gives up and moves single sites while that pays, and
// closes nothing.
class QuickResponse {
  public:
    QuickResponse(const Market& market, const Catchments& catchments);

    // Takes the play from its last mark, where the Follower was content, to such a play again.
    // It stays out of sites that gain it less than `entry_threshold` times their cost.
    void run(PlayState& state, double entry_threshold);

  private:
    bool open_or_give_up(PlayState& state, double entry_threshold) const;
    bool relocate(PlayState& state, int site);

    const Market& market_;
    const Catchments& catchments_;
    std::vector<Money> regained_;
    std::vector<std::uint8_t> restless_;
};

}  // namespace unfairloc::leader

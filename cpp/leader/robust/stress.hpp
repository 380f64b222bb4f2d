#pragma once

#include "follower/worst_case.hpp"
#include "leader/incumbent.hpp"
#include "leader/params.hpp"
#include "leader/search/subgame.hpp"
#include "leader/subproblem.hpp"

namespace unfairloc::leader {

// Looks for more harmful responses to a plan of a large market, one window at a time. Plays come
// and go as WorstCase has them, but are checked only in a wider window until they are certified.
class WindowStress {
  public:
    WindowStress(const Subproblem& subproblem, const Params& params, Report& report, Random& random,
                 Deadline& deadline);

    // The game in so many sites around these, all of which may change hands.
    Subgame window(const Play& play, std::span<const int> centres, int size);

    // The most harmful response found in a game, unless one leaves at most `enough`. It is not
    // exact if the Follower's answer to the guess took too long.
    Play attack(const Market& market, const Play& guess, Money enough, std::int64_t nodes);

    // The same play, or a more harmful one that differs around the site. The effort is from 1 up.
    Play look(const Play& play, int centre, double effort);

    // The Follower's answer at the guess's corner, in a wide window around the sites.
    std::optional<Play> check(const Play& guess, std::span<const int> centres);

    // The same in the whole market.
    Play certify(const Play& guess);

    // A possible response that closes the site. `decided` says that none was overlooked.
    std::optional<Play> closing_of(const Play& play, int site, bool& decided);

  private:
    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    Report& report_;
    Random& random_;
    Deadline& deadline_;
};

// The sites at which two plays differ.
Sites differing_sites(const Play& one, const Play& other);

}  // namespace unfairloc::leader

#pragma once

#include "follower/worst_case.hpp"
#include "leader/incumbent.hpp"
#include "leader/params.hpp"
#include "leader/search/subgame.hpp"
#include "leader/subproblem.hpp"

namespace unfairloc::leader {

// Looks for more harmful responses to a plan in a market that is too large for WorstCase's tree. It
// cuts out a window of neighbouring sites, freezes the play outside it, and runs a few nodes of
// that tree inside. What it finds there is only a guess about the whole market: `check` tries it in
// a wider window, and only `certify` shows that the Follower really plays it at some costs in
// range.
class WindowStress {
  public:
    WindowStress(const Market& market, const Catchments& catchments, const Params& params,
                 Report& report, Random& random, Deadline& deadline);

    // The game in so many sites around these, all of which may change hands.
    Subgame window(const Play& play, std::span<const int> centres, int size);

    // The most harmful response found in a window's market. The search ends early at one that
    // leaves the Leader at most `enough`. The play is not exact if the Follower's answer to the
    // guess took too long.
    Play attack(const Market& market, const Play& guess, Money enough, std::int64_t nodes);

    // The same play, or a more harmful one that differs around the site. An effort above 1 allows
    // larger windows.
    Play look(const Play& play, int centre, double effort);

    // The Follower's answer at the guess's corner, in a wide window around the sites.
    std::optional<Play> check(const Play& guess, std::span<const int> centres);

    // The same in the whole market.
    Play certify(const Play& guess);

    // A response that closes the site at some costs in range, if one is found. `decided` is set if
    // one is found, or if it is proved that there is none.
    std::optional<Play> closing_of(const Play& play, int site, bool& decided);

  private:
    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    Report& report_;
    Random& random_;
    Deadline& deadline_;
};

// Whether the site is a store of the plan that the Follower is allowed to close.
bool closable(const Market& market, const Plan& plan, int site);

// The sites at which two plays differ.
Sites differing_sites(const Play& one, const Play& other);

}  // namespace unfairloc::leader

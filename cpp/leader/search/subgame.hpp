// Cuts a small market out of a large one, so that the ordinary annealer and the ordinary response
// can work on a neighbourhood. A few stand-in sites offer each customer what the frozen part of the
// play offers it, so profits change just as they do in the whole market.
#pragma once

#include <span>

#include "leader/catchments.hpp"
#include "leader/use.hpp"
#include "model/play.hpp"

namespace unfairloc::leader {

// The game in a window of a market, with the rest of a play frozen. Any change within the window
// changes each party's profit by the same amount in both.
struct Subgame {
    Market market;
    Sites sites;        // the window's, by their numbers here; stand-ins for the frozen ones follow
    Play play;          // the one that it was cut from
    std::int64_t work;  // of cutting it

    // The window's sites whose use differs in `other`, a play of this game.
    Changes changes(const Play& other) const;

    // The whole market's play with the window's moves replaced by those of `other`, settled. All of
    // the window must be movable.
    Play applied(const Market& whole_market, Play whole, const Play& other) const;
};

// The Leader may move at the first `movable` sites of the window, and the Follower at all of them.
// The Leader's revenue is multiplied by `weight`.
Subgame cut_subgame(const Market& market, const Catchments& catchments, const Play& whole,
                    Sites window, int movable, double weight);

}  // namespace unfairloc::leader

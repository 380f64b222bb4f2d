// The paper's estimating subsets: for each customer, the sites from which the Leader may keep it. A
// site is left out if the Follower, by entering next to it or by closing it, would surely gain.
// Leaving a site in is always safe, and only weakens the bound.
#pragma once

#include <cstdint>

#include "model/deadline.hpp"
#include "model/market.hpp"

namespace unfairloc {

// The paper's sets are defined on whole orders. Throws std::invalid_argument on any other market.
void require_whole(const Market& market);

// Writes the estimating subsets to `member`, customers x sites, row by row: 1 where the site is in
// I_j. A site that the Leader can protect counts as unclosable. Every cell is 1 under a follower
// limit that can bind. If the deadline expires, the undecided cells are 1, which keeps Lemma 1
// true, and the result is false.
bool estimating_subsets(const Market& market, std::uint8_t* member, int threads,
                        Deadline& deadline);

}  // namespace unfairloc

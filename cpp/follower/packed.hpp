#pragma once

#include "follower/shortlist.hpp"

namespace unfairloc::follower {

// Whether `solve_packed` applies: few customers, small amounts, few closable sites, no limit.
bool fits_packed(const Market& market, const Choices& choices);

// Branch and bound with all customers side by side in 16-bit lanes, once for each set of closings.
// `choices` are as `open_choices` leaves them. Offers the best responses, and returns whether it
// finished: it gives up after a few milliseconds.
bool solve_packed(const Market& market, const Choices& choices, Shortlist& shortlist);

}  // namespace unfairloc::follower

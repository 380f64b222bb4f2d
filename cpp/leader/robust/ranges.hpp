#pragma once

#include <span>

#include "model/play.hpp"

namespace unfairloc::leader {

// A market with uncertain costs holds each of the Follower's costs at the low end of its range,
// and the width of the range as its spread. The stated cost lies in the middle.

// The market in a unit that is `factor` times finer, with each stated cost uncertain by its error,
// in the new unit. An error is cut so that no cost falls below 0. Throws std::invalid_argument
// unless there is an error for each site and the amounts can still be added.
Market with_ranges(const Market& market, Money factor, std::span<const Money> opening_error,
                   std::span<const Money> closing_error);

// The same moves with their profits in another market of the same sites. The caller vouches that
// an exact play is exact there too.
Play replayed(const Market& market, Play play);

}  // namespace unfairloc::leader

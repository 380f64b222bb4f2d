#pragma once

#include <optional>

#include "model/deadline.hpp"
#include "model/play.hpp"

namespace unfairloc::follower {

// How safe each of the Leader's stores is, found by forcing its closing and solving again.
// For each site of the plan: the Follower's optimum, less the most that it earns if it closes the
// site. kUnavailable where it cannot; nothing where time ran out or the play is not exact.
std::vector<std::optional<Money>> closing_margins(const Market& market, const Play& play,
                                                  Deadline& deadline);

}  // namespace unfairloc::follower

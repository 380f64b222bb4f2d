// A play as one value for each site. The search and the tree work in these terms, because all that
// customers see of a play is who stands where. A plan does better without a site that it would
// lose, unless that site is required, so no play of interest is left out.
#pragma once

#include <cstdint>
#include <utility>

#include "model/play.hpp"

namespace unfairloc::leader {

// What stands on a site once both parties have moved. Only a required site can be paid for by the
// Leader and yet be kEmpty or kFollower: it has then been closed.
enum class Use : std::uint8_t { kEmpty, kFollower, kLeader, kProtected };

constexpr bool leads(Use use) { return use >= Use::kLeader; }

// Sites, each with a new use.
using Changes = std::vector<std::pair<int, Use>>;

// What a play leaves on each site, and the moves, not yet settled, that leave these uses.
std::vector<Use> uses_of(const Market& market, const Play& play);
Play moves_of(const Terms& terms, const std::vector<Use>& uses);

}  // namespace unfairloc::leader

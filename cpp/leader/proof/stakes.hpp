#pragma once

#include <array>
#include <vector>

#include "leader/proof/domains.hpp"

namespace unfairloc::leader {

// An objective that takes the place of the Leader's profit, in a market that is a piece of a larger
// one. It adds up an amount for each site's lane, and one for where each customer's walk ends.
struct Stakes {
    std::vector<std::array<Money, kLanes>> sites;
    std::vector<Money> with_leader, with_follower;  // by pair: the customer's first open site
    std::vector<Money> with_nobody;                 // by customer

    // By site: the piece has all of its customers. Only then is it known what the Follower would
    // lose by giving the site up.
    std::vector<std::uint8_t> complete;
};

}  // namespace unfairloc::leader

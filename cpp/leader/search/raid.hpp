#pragma once

#include <memory>

#include "leader/catchments.hpp"
#include "model/play.hpp"

namespace unfairloc::leader {

// A way for the Follower to change its mind, which can be tried against any plan: have these sites
// open, and close whichever of the Leader's sites in their way are worth closing.
struct Raid {
    Sites sites;
    bool alone = false;           // the sites replace all of the Follower's
    std::vector<Contact> offers;  // customer by customer, rising in both place and profit
};

using RaidList = std::vector<std::shared_ptr<const Raid>>;

// The raids by which `better` improves on `expected`, two plays against one plan: one for each
// region in which they differ, and `better` as a whole if it is small.
RaidList learn_raids(const Market& market, const Play& expected, const Play& better);

}  // namespace unfairloc::leader

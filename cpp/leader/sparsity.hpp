// Markets in which most sites must stay empty call for other methods and settings than those in
// which the parties fill the map. These tests only choose between methods that are all valid.
#pragma once

#include "model/market.hpp"

namespace unfairloc::leader {

// The most that the Leader's limit and its budget allow, if each cost as little as the cheapest.
int most_new_stores(const Market& market);

// Whether the Leader's limit or its budget leaves many sites for each of its new stores.
bool has_small_plans(const Market& market);

// Whether the two parties' limits leave many sites for each new store.
bool has_few_stores(const Market& market);

// Whether plans are small, and the customers could not pay for the Follower to fill the sites.
bool has_spare_sites(const Market& market);

}  // namespace unfairloc::leader

#pragma once

#include "model/market.hpp"

namespace unfairloc {

// A market with the same sites, in which every play earns both parties the same: orders are cut
// after their last profit, and customers are merged. docs/algorithms.md has the proofs.
// Under split demand it is the same market.
Market presolve(const Market& market);

// The sets of sites that share no customer within its reach, the largest first.
std::vector<Sites> regions(const Market& market);

// The same once the rival's stores are taken as given: they are always open, so they link nobody,
// and end the orders of customers whose profits fall. Each comes with the rival's stores that its
// customers meet.
std::vector<Sites> components(const Market& market);

// The presolved market of these sites, numbered in their order, and of the customers who reach no
// others. Throws std::invalid_argument unless the sites are a union of components. The limits stay
// as they are, but under a follower_limit of 0 the Follower's openings are barred, so none binds.
Market submarket(const Market& market, const Sites& sites);

}  // namespace unfairloc

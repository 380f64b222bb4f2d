#pragma once

#include "model/market.hpp"

namespace unfairloc {

// A market with the same sites, in which every play earns both parties the same: orders are cut
// after their last profit, and customers are merged. docs/algorithms.md has the proofs.
Market presolve(const Market& market);

// The sets of sites that share no customer within its reach, the largest first.
std::vector<Sites> regions(const Market& market);

// The market of these sites, numbered in their order, and of the customers who reach them. Throws
// std::invalid_argument unless the sites are a union of regions. The limits stay as they are.
Market submarket(const Market& market, const Sites& sites);

// The same for several sets of sites, in one pass over the customers.
std::vector<Market> submarkets(const Market& market, const std::vector<Sites>& parts);

// The same market under other limits for the Leader.
Market with_limits(const Market& market, int leader_limit, Money leader_budget);

}  // namespace unfairloc

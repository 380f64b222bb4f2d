// The paper's sets N(i), J(i), J1(i, k) and J2(i, k) for one customer and one site, straight from
// their definitions. They explain one cell of the estimating subsets. They depend on the
// customers' orders alone, so no market is needed.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "model/market.hpp"

namespace unfairloc {

// What a site holds, and can lose, when it is the best-liked open site of one customer.
// Every list ascends.
struct CaptureSets {
    Sites better;                        // N(i): the sites that the customer prefers
    std::vector<int> held;               // J(i): whose favourite outside N(i) is the site
    std::map<int, std::vector<int>> j1;  // J1(i, k): those of them that k takes
    std::map<int, std::vector<int>> j2;  // J2(i, k): those that k takes once the site is closed
};

// `preferences` holds every customer's whole order of the `sites`, one after another. Throws
// std::invalid_argument if the customer or the site does not exist.
CaptureSets capture_sets(std::span<const std::int32_t> preferences, int sites, int customer,
                         int site);

}  // namespace unfairloc

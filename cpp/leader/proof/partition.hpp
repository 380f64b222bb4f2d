#pragma once

#include "model/market.hpp"

namespace unfairloc::leader {

// Groups of at most `size` sites, with little money passing between groups.
std::vector<Sites> partition(const Market& market, int size);

}  // namespace unfairloc::leader

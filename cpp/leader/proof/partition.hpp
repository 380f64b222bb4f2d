// Divides a large subproblem's sites into the first blocks of the decomposition bound. Any division
// gives a valid bound. It is strongest when few customers choose between sites of different blocks.
#pragma once

#include "model/market.hpp"

namespace unfairloc::leader {

// The money that passes between two groups of sites.
double tie(const Market& market, const Sites& some, const Sites& other);

// Groups with little money passing between them, of at most `size` sites or a few times that in a
// city.
std::vector<Sites> partition(const Market& market, int size);

}  // namespace unfairloc::leader

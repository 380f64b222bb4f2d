#pragma once

#include <memory>

#include "follower/choices.hpp"

namespace unfairloc::follower::packed {

// Branch and bound with all customers side by side in 16-bit lanes.
class Solver {
  public:
    virtual ~Solver() = default;

    // Turns what `open_choices` leaves into the best response that it finds. Returns whether that
    // is surely a pessimistic one: it gives up within some tens of milliseconds.
    virtual bool decide(Choices& choices) = 0;
};

// Whether there is a solver for the market: few sites and customers, small amounts, no limit.
bool fits(const Market& market);

std::unique_ptr<Solver> solver_for(const Market& market);

}  // namespace unfairloc::follower::packed

#pragma once

#include "follower/problem.hpp"

namespace unfairloc::follower {

// Local search on a Problem: good responses found early make the bound prune.
class Improver {
  public:
    // Makes the best single change to `taken`: a variable added or dropped. Returns its scaled
    // gain, or 0 with `taken` as it was.
    Money step(const Problem& problem, std::vector<std::uint8_t>& taken);

  private:
    void price_changes(const Problem& problem, const std::vector<std::uint8_t>& taken);

    std::vector<Money> change_;  // of the profit, if one variable flips
};

}  // namespace unfairloc::follower

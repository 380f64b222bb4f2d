#pragma once

#include "follower/packed.hpp"

namespace unfairloc::follower {

// Values solutions exactly, and improves them by local search: good responses found early make the
// bound prune. A solution marks the variables that it takes with 1.
class Improver {
  public:
    // The solution's scaled profit.
    Money profit(const PackedProblem& problem, const std::vector<std::uint8_t>& taken);

    // Makes the best single change to `taken`: a variable added or dropped. Returns whether any
    // gains.
    bool step(const PackedProblem& problem, std::vector<std::uint8_t>& taken);

  private:
    template <typename Lanes>
    void rank_open_offers(const PackedProblem& problem, const std::vector<std::uint8_t>& taken);
    template <typename Lanes>
    void value_closings(const PackedProblem& problem);
    template <typename Lanes>
    void value_openings(const PackedProblem& problem, const std::vector<std::uint8_t>& taken);

    std::vector<double> taken_;
    RowVector<double> best_, second_;  // by slot: the two best open offers
    RowVector<double> gate_changes_;   // of the revenue, by gate and lane
    std::vector<Money> change_;        // of the profit, if one variable flips
};

}  // namespace unfairloc::follower

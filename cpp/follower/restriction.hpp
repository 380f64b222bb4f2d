#pragma once

#include "follower/packed.hpp"

namespace unfairloc::follower {

// Derives a node's problem from its parent's, with buffers that it keeps from call to call. The
// child loses the decided variables and the offers that can no longer matter, so deep nodes are
// small. Customers keep their slots, and their prices as a warm start.
class Restrictor {
  public:
    // Makes `child` what further choices leave of `parent`. Offers that fall short of their price
    // by more than `slack` are left out: if the parent's bound at its prices exceeds the profit
    // sought by `slack`, no solution that uses one reaches that profit.
    void restrict(const PackedProblem& parent, const Choices& choices, Money slack,
                  PackedProblem& child);

  private:
    void keep_variables(const PackedProblem& parent, const Choices& choices, PackedProblem& child);
    template <typename Lanes>
    void raise_floors(const PackedProblem& parent, PackedProblem& child);
    template <typename Lanes>
    void keep_stages(const PackedProblem& parent, Money slack, PackedProblem& child);
    template <typename Lanes>
    void keep_offers(const PackedProblem& parent, PackedProblem& child);
    template <typename Lanes>
    void close_ceilings(PackedProblem& child);

    // By the parent's variables: the child's number, and 1 if it is made, or not ruled out.
    std::vector<int> renumbered_;
    std::vector<double> made_, possible_;
    RowVector<double> to_beat_;  // by slot: an offer is kept if it is higher
    RowVector<double> secured_;  // by slot: what its customer pays in any case
    RowVector<double> behind_;   // by gate and lane: the best offers behind it
};

}  // namespace unfairloc::follower

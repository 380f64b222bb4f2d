#pragma once

#include "follower/packed.hpp"

namespace unfairloc::follower {

// The customers' half of the Lagrangian bound: it moves their prices, and adds up what those credit
// to each variable. A gate is credited the rise in price across it, an opening what its offers
// exceed their prices by, and kAlways the first prices. However the prices were moved, they end as
// whole numbers that rise along a customer's stages and cover the floors. That is all that the
// bound needs.
class Pricing {
  public:
    // Brings the problem's prices into that form, and adds up the credits.
    void start(PackedProblem& problem);

    // How much of a variable the next step is to count on: between -1 and 2.
    void set_share(int variable, double share) { shares_[variable] = share; }

    // The same after a move. A stage's price rises if the shares of its offers come to more than
    // the share of the customer that stops there, by `step` times the customer's value for each
    // unit.
    void move(PackedProblem& problem, double step);

    Money credit(int variable) const { return Money(credits_[variable]); }

    // The value of the customers who contribute to the credit, a few moves ago at most.
    double mass(int variable) const { return masses_[variable]; }

    // What the last call cost, in the units of WorkLimit::work.
    std::int64_t work() const { return (tiles_read_ + 13 * rows_read_) / 4; }

  private:
    template <typename Lanes>
    void supply(const PackedProblem& problem);
    template <typename Lanes>
    void push_prices(PackedProblem& problem, double step);
    template <typename Lanes, bool kWeigh>
    void credit_gates(PackedProblem& problem, bool pool);
    template <typename Lanes, bool kWeigh>
    void credit_openings(const PackedProblem& problem);

    std::vector<double> shares_, credits_, masses_;  // by variable
    RowVector<double> gate_credits_, gate_masses_;   // by variable and lane
    RowVector<double> supplied_;  // by slot: the shares of the offers that reach its price
    RowVector<double> values_;    // by slot: the best offer of its customer
    std::vector<int> live_ends_;  // by batch: from this slot on, all stages are priced out
    int moves_ = 0;
    std::int64_t tiles_read_ = 0, rows_read_ = 0;
};

}  // namespace unfairloc::follower

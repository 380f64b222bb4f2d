#pragma once

#include "follower/prices.hpp"

namespace unfairloc::follower {

// An upper bound on the Follower's profit. Each customer charges a price for being served, which
// rises at every gate. The gate is credited the rise, and a site what its offer exceeds the price
// by. Whatever is open, these credits cover what the customer pays. So no solution earns more than
// the variables do when each is taken just if its credits exceed its cost.
//
// That holds for any prices, and the sums are exact. Rounding errors only steer the prices, by
// primal-dual hybrid gradient steps on the linear relaxation.
class LagrangianBound {
  public:
    // The scaled bound at the problem's prices.
    Money start(PackedProblem& problem);

    // Moves the variables' shares, then the prices, each by up to `step` times its customer's
    // value; returns the bound there.
    Money iterate(PackedProblem& problem, float step);

    // What the last bound cost, in the units of WorkLimit::work.
    std::int64_t work() const { return pricing_.work(); }

    // The variables that the last bound took. They obey the limit, and have the closings they need.
    const std::vector<std::uint8_t>& taken() const { return taken_; }

    // For each variable, how much the last bound falls, at least, if it must do the opposite.
    const std::vector<Money>& regrets(const PackedProblem& problem);

    // The value of the customers who credit the variable something.
    double mass(int variable) const { return pricing_.mass(variable); }

  private:
    void move_shares(PackedProblem& problem, float step);
    Money choose(const PackedProblem& problem);
    Money worth(const PackedProblem& problem, int opening) const;

    Pricing pricing_;
    std::vector<Money> gains_;  // each variable's credits less its cost
    std::vector<Money> regrets_;
    std::vector<float> wanted_, rates_;  // each share before it is cut to [0, 1], and its step size
    std::vector<std::uint8_t> taken_;
    std::vector<std::pair<Money, int>> ranked_;
    Money weakest_in_ = 0, best_out_ = 0;  // the openings at the limit's edge, or 0
};

}  // namespace unfairloc::follower

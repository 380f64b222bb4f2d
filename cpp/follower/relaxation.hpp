#pragma once

#include "follower/problem.hpp"

namespace unfairloc::follower {

// The Lagrangian bound on a Problem. Customers pay tolls in place of obeying "one server" and
// (9); then each site can decide alone. Any tolls give a valid bound, in exact integers; floating
// point only steers them.
class Relaxation {
  public:
    // Moves the tolls `step` along their drift, and returns the scaled bound there.
    Money solve(Problem& problem, double step);

    // Blends the last solution's subgradient into the drift, by the share `weight`, and returns the
    // drift's squared length.
    double steer(Problem& problem, float weight);

    // The last solution, which obeys the limit and the needs.
    const std::vector<std::uint8_t>& taken() const { return taken_; }

    // How much the last bound falls, at least, if the variable must do the opposite.
    Money regret(const Problem& problem, int variable) const;

  private:
    Money choose(const Problem& problem);
    Money worth(const Problem& problem, int opening) const;

    std::vector<Money> gain_;  // of each variable, net of its cost
    std::vector<std::uint8_t> taken_;
    std::vector<int> live_stages_end_;
    std::vector<std::pair<Money, int>> ranked_;
    Money weakest_in_ = 0, best_out_ = 0;  // the openings at the limit's edge, or 0
};

}  // namespace unfairloc::follower

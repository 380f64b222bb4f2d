#pragma once

#include "follower/problem.hpp"

namespace unfairloc::follower {

// The Lagrangian bound on a Problem. Each customer charges a price for being served, which rises
// at every gate; the gate collects the rise, a site collects what its offer exceeds the price by,
// and each then decides alone. Any such prices give a valid bound, in exact integers. Floating
// point only steers them, by primal-dual hybrid gradient steps on the linear relaxation.
class Relaxation {
  public:
    // The scaled bound at the problem's prices.
    Money start(Problem& problem);

    // Moves the variables' shares, then the prices, each by up to `step` times its customer's
    // value; returns the bound there.
    Money iterate(Problem& problem, float step);

    // How many stages and offers the last bound read.
    std::int64_t reads() const { return reads_; }

    // The last solution, which obeys the limit and the needs.
    const std::vector<std::uint8_t>& taken() const { return taken_; }

    // How much the last bound falls, at least, if the variable must do the opposite.
    Money regret(const Problem& problem, int variable) const;

  private:
    struct Account {
        Money gain;  // net of the variable's cost
        float mass;  // the value of the customers that contribute: it scales the share's step
    };
    struct Pool {
        double sum;
        int count;
    };

    void move_shares(Problem& problem, float step);
    void move_prices(Problem& problem, int customer, float step);
    void open_accounts(const Problem& problem);
    void collect(Problem& problem, int customer);
    Money choose(const Problem& problem);
    Money worth(const Problem& problem, int opening) const;

    std::vector<Account> accounts_;
    std::vector<float> lead_;  // each share, extrapolated by its last move
    std::vector<float> rates_;
    std::vector<Pool> pools_;
    std::int64_t reads_ = 0;
    std::vector<std::uint8_t> taken_;
    std::vector<int> live_stages_end_;
    std::vector<std::pair<Money, int>> ranked_;
    Money weakest_in_ = 0, best_out_ = 0;  // the openings at the limit's edge, or 0
};

}  // namespace unfairloc::follower

// Finds the cuts worth adding to a node's relaxation. There are too many deviations to list, so a
// local search looks for those that the present solution violates most. Missing one only leaves the
// bound weaker.
#pragma once

#include "leader/proof/lp_solver.hpp"
#include "leader/proof/optimality_cuts.hpp"

namespace unfairloc::leader {

// Looks for deviations that would pay against a fractional solution, by local search over the sites
// to clear and to open. It only proposes: the rows are written exactly elsewhere.
class Separator {
  public:
    struct Proposal {
        double gain;
        Deviation deviation;
    };

    Separator(const Market& market, const Catchments& catchments, const Program& program,
              const ProximalLpSolver& lp);

    // Call whenever the solution has changed. Without `room`, a deviation opens no new store: it
    // only closes the Leader's stores for those that the rival has today.
    void begin(bool room);

    // The parts of a deviation that changes only sites of the area and gains more than
    // `worthwhile`, from a start within it. A start that loses more than `hopeless` is not
    // improved.
    std::vector<Proposal> propose(Sites area, const Deviation& start, double worthwhile,
                                  double hopeless);

    std::int64_t work() const { return work_; }

  private:
    enum State : std::uint8_t { kKept, kCleared, kOpened };

    // The part of a customer's flow that ends at a place, and what the Follower earns from it.
    struct Ending {
        float flow, earned;
    };
    struct Payment {
        float amount;
        int last;  // no place past this one matters
    };

    bool may_open(int site) const;
    Payment payment(int customer);
    double cost(int site, State state) const;
    double change(int site, State state, bool keep);
    void load(const Deviation& start);
    void undo(const Sites& sites);
    std::vector<float> shared_payments(const Sites& cleared);
    std::vector<Proposal> parts(const Proposal& whole, double worthwhile);
    bool improve(int site);
    bool relocate(int site);
    Deviation deviation(std::span<const int> area);

    const Market& market_;
    const Catchments& catchments_;
    const Program& program_;
    const ProximalLpSolver& lp_;
    std::vector<Ending> endings_;  // by pair
    std::vector<int> depths_;      // by customer: the last place at which any flow ends
    std::vector<Payment> payments_, undisturbed_;  // with the deviation, and without
    std::vector<std::uint8_t> loaded_;
    int deepest_ = 0;  // of the places that matter without it
    std::vector<std::pair<int, Payment>> pending_;
    std::vector<State> states_;
    std::vector<double> clearing_cost_;
    std::vector<std::uint8_t> in_area_, blocks_;
    bool room_ = true;
    double gain_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

// A first-order solver for a node's relaxation. The program has a few columns for each customer and
// step, which is too many for a simplex method at every node. This solver works in single precision
// and need not converge, because the bound is recomputed from its multipliers in double precision,
// with a margin, and weak duality holds for any multipliers.
#pragma once

#include <array>

#include "leader/proof/program.hpp"
#include "leader/proof/warm_start.hpp"

namespace unfairloc::leader {

// Solves a Program roughly, by the proximal point method with one Gauss-Seidel sweep over the
// multipliers a step. Whatever multipliers it has reached give a valid bound.
// lp_start.cpp sets it up, lp_solver.cpp iterates, and dual_bound.cpp reads off the bound.
class ProximalLpSolver {
  public:
    explicit ProximalLpSolver(const Program& program)
        : program_(program), network_(program.network()) {}

    void start(const WarmStart* warm_start);

    // Takes in the rows that the program has gained since.
    void add_rows(const WarmStart* warm_start = nullptr);

    // Holds the row's multiplier at 0, where it must be.
    void ignore(int row) { rows_[row] = {0, 0, -1, 0, 1, false}; }

    void sweep(bool all_rows);

    // An upper bound on the program's optimum, rounding errors included.
    double bound();

    // By how much that last bound falls, at least, if the site has this use.
    double regret(int site, Use use) const { return regrets_[site][static_cast<int>(use)]; }

    // By how much, at that last bound, a fork's lane earns more than the fork passes on to its
    // inflow. The site's own lane collects that if it is positive.
    double surplus(int fork, int lane) const {
        return reduced_[FlowNetwork::kWidth * (network_.first_fork() + fork) + lane] -
               passed_on_[fork];
    }

    // The present guess at the solution.
    float value(int column) const { return centre_[column]; }
    float multiplier(int row) const { return rows_[row].multiplier; }

    WarmStart warm_start() const;

    // Entries read so far.
    std::int64_t work() const { return work_; }

  private:
    using Lanes = WarmStart::Lanes;

    // Rows are stored by whole groups of columns, for vector code.
    struct Term {
        Lanes coefficients;
        int column;
    };
    struct Row {
        int begin, end;
        float constant, multiplier;
        float curvature;  // how its sum would move with the multiplier if no column rested
        bool awake;       // asleep while slack, and then only looked at now and then
    };

    void set_step_sizes();
    void restore(const WarmStart& warm_start);
    void set_flows();
    void sweep_row(Row& row);
    void sweep_forks();
    void sweep_extras();
    void sweep_sites();
    double price_columns();
    double fold_forks();

    const Program& program_;
    const FlowNetwork& network_;
    // A column's value is its position clamped to [0, 1]; the position is the centre plus its
    // step size times its reduced profit.
    std::vector<float> position_, centre_, step_sizes_;
    std::vector<Lanes> caps_;   // multipliers of "no lane above its site's share", by fork
    std::vector<float> links_;  // and of "the empty lane equals the onward one"
    std::vector<float> extra_caps_;
    std::vector<Term> terms_;
    std::vector<Row> rows_;
    std::vector<int> term_of_group_;  // the last one written
    std::vector<double> reduced_, levels_, passed_on_;
    std::vector<std::array<double, 4>> regrets_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

// A small dense dual simplex method for the centroid bound. That bound solves a slightly changed
// program thousands of times a second, and copies the solver for strong branching. It never relies
// on the pivots being accurate: `bound` recomputes a valid bound from the multipliers, with a
// margin for rounding.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace unfairloc::leader {

// Maximises t - costs.x over a box within the unit cube, subject to t <= 1 and to rows
// t <= constant + slopes.x. It keeps the whole inverse of its basis, which suits a few hundred
// variables and dense rows. The basis stays dual feasible whatever happens to the box,
// so one solution leads to the next in a few pivots.
class DualSimplex {
  public:
    struct Row {
        double constant;
        std::vector<double> slopes;
    };

    explicit DualSimplex(std::vector<double> costs);

    void set_range(int variable, double lower, double upper);

    // Returns its slot. Once there are many, it replaces one that has long been out of the basis
    // and is not `lasting`.
    int add(Row row, bool lasting = false);

    // Pivots until no row is violated, the objective is below `least`, or a limit is reached.
    void solve(double least, int most_pivots = 1 << 30);

    // Of the present basis: x, and after it t.
    std::span<const double> point() const { return point_; }
    double objective() const;

    // The slots of the rows in the basis.
    std::vector<int> binding() const;

    // An upper bound on the optimum, wherever the pivots have stopped and however they were
    // rounded. It falls by a variable's reduced profit as that moves to its worse end.
    double bound();
    double reduced_profit(int variable) const { return reduced_[variable]; }

    std::int64_t work() const { return work_; }

  private:
    // A constraint is a variable's lower end, its upper end, or a row, numbered in that order.
    int slot_of(int constraint) const { return constraint - 2 * size_; }
    double* inverse_row(int variable) { return inverse_.data() + variable * (size_ + 1); }
    void reset();
    void place_point();
    double excess(int constraint) const;
    void collect_violated();
    bool enter(int constraint);

    int size_;
    std::vector<double> costs_, lower_, upper_;
    std::vector<Row> rows_;
    std::vector<double> norms_;
    std::vector<std::int64_t> last_used_;  // by slot, in pivots

    std::vector<int> basis_;       // one constraint for each variable and for t
    std::vector<double> inverse_;  // how each of those moves with each basic constraint's slack
    std::vector<double> duals_, point_, reduced_, pivot_row_;
    std::vector<int> support_;  // the variables that are not at 0
    std::vector<std::pair<double, int>> violated_;
    std::int64_t pivots_ = 0, reset_at_ = 0, work_ = 0;
};

}  // namespace unfairloc::leader

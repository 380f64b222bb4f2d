// Branch and bound for the estimating problem. A node is dropped only when its Lagrangian bound,
// with its margin for rounding, is below the next possible value above the best solution. Parts
// that share no customer are solved one by one.
#pragma once

#include "estimating/dual.hpp"
#include "estimating/tabu.hpp"

namespace unfairloc::estimating {

// The best solution above a floor, or only the floor as its value; no better one exceeds the bound.
struct Findings {
    Solution best;
    Money bound;

    bool settled() const { return bound <= best.value; }
    void offer(Solution found) {
        if (found.value > best.value) best = std::move(found);
    }
};

// Depth-first branch and bound. Every method leaves the findings valid when effort runs out.
class Tree {
  public:
    // The value of every solution is a multiple of `step`.
    Tree(Effort& effort, Money step) : effort_(effort), step_(step) {}

    // Bounds, rounds and fixes sites for as long as that shrinks the problem; harder at the root.
    Dual tighten(Problem& problem, Findings& findings, bool root);

    void search(Problem problem, Findings& findings, int depth = 0);

    // Lowers the bound a little at a time, by refuting values that are easier than the best one.
    void refute(const Problem& problem, Findings& findings);

    // The sites of the first root that was bounded, by name, each with its share in the relaxation.
    const std::vector<std::pair<int, double>>& root_shares() const { return root_shares_; }

  private:
    Money round_down(double bound) const;
    bool narrow(Problem& problem, std::vector<Choice> choices, Findings& findings);
    void search_parts(const Problem& problem, std::vector<Problem> parts, Findings& findings,
                      int depth);

    Effort& effort_;
    Money step_;
    std::vector<std::pair<int, double>> root_shares_;
};

}  // namespace unfairloc::estimating

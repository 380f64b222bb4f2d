// The exact response under split demand by variable elimination, which is dynamic programming over
// the sites. To eliminate a site, add up the tables that mention it, and keep for each choice of
// the other sites' owners the site's best owner. What is left is a table without the site. The work
// grows with the largest table, and so with the largest city and not with the size of the market.

#pragma once

#include <optional>

#include "follower/split/tables.hpp"
#include "model/deadline.hpp"

namespace unfairloc::follower {

class Elimination {
  public:
    // Chooses the order of the sites. The problem must be reduced, and must outlive this.
    explicit Elimination(const SplitProblem& problem);

    // Whether the tables fit in memory, and the entries that would be written.
    bool fits() const { return fits_; }
    double work() const { return work_; }

    // By site: the part of the work that goes into tables which mention it.
    const std::vector<double>& burdens() const { return burdens_; }

    // The market's owners in a pessimistic response; nothing if time ran out.
    std::optional<std::vector<Owner>> solve(Deadline& deadline);

  private:
    // The elimination of the first site of `scope`. The last step has no site, and joins the rest.
    struct Step {
        Scope scope;
        std::vector<const CustomerGroup*> groups = {};
        std::vector<int> earlier = {};  // the steps whose results it takes
        std::vector<PayoffTable> tables = {};
        PayoffTable result = {};
        int room = 0;  // that the response gives it and its earlier steps
    };

    void order_sites();
    void link_steps();
    void count_work();
    void eliminate(Step& step, Deadline& deadline);
    void choose(const Step& step, std::vector<int>& digits);

    const SplitProblem& problem_;
    const bool limited_;
    std::vector<CustomerGroup> groups_;
    std::vector<Step> steps_;
    std::vector<double> burdens_;
    double work_ = 0;
    bool fits_ = false;
};

}  // namespace unfairloc::follower

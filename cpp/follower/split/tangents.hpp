// A bound on the Follower's profit under split demand, which is linear in its moves.
//
// With the Leader's sites standing, a customer's revenue f(x) is concave in the pull x that the
// Follower adds. Take the tangent at any pull t, with the intercept c. Let an opening of weight a
// count for the tangent's slope times a if a <= t, and for f(a) - c otherwise. That count is
// concave in a and 0 at 0, so the counts of several openings add up to at least f(x) - c. Closings
// add revenue convexly, so a secant bounds them. Any t gives a bound; the best ones follow from
// fractional openings, which a few projected gradient steps improve.

#pragma once

#include "follower/split/problem.hpp"

namespace unfairloc::follower {

class TangentBound {
  public:
    // Starts from the sites' `opened`, and updates them. Stops once the bound is below `target`, or
    // is seen to stay above it.
    TangentBound(SplitProblem& problem, double target, int steps);

    // No response earns the Follower more.
    double value() const { return best_.bound; }

    // The same for the responses in which the site has this owner.
    double value_if(int site, Owner owner) const;

    // The fractional openings, rounded: a response of the problem, and often a good one.
    std::vector<Owner> response() const;

    // How much a branch on the site promises.
    double doubt(int site) const;

    std::int64_t work() const { return work_; }

  private:
    struct Linear {
        double constant = 0;
        std::vector<double> opening;        // by site: the revenue that it counts for
        std::vector<double> net;            // and what it adds to the site's best other owner
        double last_in = 0, first_out = 0;  // the net gains at which the room ends
        double bound = 0, relaxed = 0;
    };

    void bound_closings();
    Linear linearise() const;
    void step(const Linear& at, double length);
    double without_opening(int site, Owner owner) const;
    Owner best_without_opening(int site) const;

    SplitProblem& problem_;
    std::vector<double> standing_;  // by customer: all pull but the Follower's
    std::vector<double> closing_;   // by site: the revenue that it counts for
    Linear best_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::follower

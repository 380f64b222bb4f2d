// Both parties' payoffs as a function of the owners of a few sites, written out in full. The
// customers who reach the same sites share one table, and a problem's payoffs are the sum of its
// tables. Stores have few neighbours, so most tables are small.

#pragma once

#include "follower/split/problem.hpp"

namespace unfairloc::follower {

using Scope = std::vector<int>;  // places in the problem's sites

// The owners that a site may have, in the order in which tables count them.
std::vector<Owner> owners_of(const SplitProblem::Site& site);

// How many ways there are to give these sites owners.
double size_of(const SplitProblem& problem, const Scope& scope);

// The first site of its scope varies fastest. An entry has `depth` payoffs, side by side: with at
// most 0, 1, ... openings. The last also holds for any more.
struct PayoffTable {
    Scope scope;
    int depth = 1;
    std::vector<Payoffs> payoffs;

    // For each way to give `sites` owners, what they add to the number of an entry.
    std::vector<std::size_t> offsets(const SplitProblem& problem, std::span<const int> sites) const;

    // Adds a table of depth 1 whose sites are all among this one's.
    void add(const SplitProblem& problem, const PayoffTable& other);
};

// A scope, split so that the inner part gives a loop of useful length that stays in the cache.
std::pair<std::span<const int>, std::span<const int>> inner_and_outer(const SplitProblem& problem,
                                                                      const Scope& scope);

// The customers who reach just these sites.
struct CustomerGroup {
    Scope scope;  // ascending
    std::vector<int> customers;
};

// The smallest scopes first.
std::vector<CustomerGroup> customer_groups(const SplitProblem& problem);

// Tables that add up to the groups' payoffs, none of them within the scope of another.
std::vector<PayoffTable> tables_of(const SplitProblem& problem,
                                   const std::vector<const CustomerGroup*>& groups);

// The customers' payoffs for all owners of all sites, without `fixed` and without costs.
PayoffTable joint_table(const SplitProblem& problem);

}  // namespace unfairloc::follower

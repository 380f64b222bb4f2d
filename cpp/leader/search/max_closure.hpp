// A peeling heuristic for the maximum closure problem, on at most 63 sites so that a set is one
// word. It runs for many deviations after every move, where an exact minimum cut would be too slow.
// Any set that it picks is a real option for the Follower, so it can only underestimate the gain.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace unfairloc::leader {

// Chooses which of a few sites the Follower should clear, when each has a cost and each prize needs
// a whole set of them cleared. It is a heuristic: callers only ever use it to propose a response.
class MaxClosureHeuristic {
  public:
    using Set = std::uint64_t;

    // Holds a bit that no site has, so no choice of sites covers it.
    static constexpr Set kOutOfReach = ~Set{0};

    explicit MaxClosureHeuristic(int sites) : set_of_(sites) {}

    void clear();

    // The set of this one site; `cost()` is asked when it is first seen, and gives nothing if it
    // cannot be cleared.
    template <typename Cost>
    Set target(int site, Cost cost) {
        if (set_of_[site] == 0) {
            const std::optional<double> price = cost();
            if (!price || sites_.size() == kMostTargets) return kOutOfReach;
            set_of_[site] = Set{1} << sites_.size();
            surplus_[sites_.size()] = -*price;
            sites_.push_back(site);
        }
        return set_of_[site];
    }

    // The same if the site is a target already, and otherwise the empty set.
    Set known_target(int site) const { return set_of_[site]; }

    void add_prize(Set needs, double amount) { prizes_.push_back({needs, amount}); }

    // The net gain and the sites to clear for it; 0 and none if nothing pays. Uses up the prizes.
    std::pair<double, Set> choose();

    template <typename Visit>
    void for_each_site(Set set, Visit visit) const {
        for (; set != 0; set &= set - 1) visit(sites_[std::countr_zero(set)]);
    }

  private:
    static constexpr std::size_t kMostTargets = 63;

    struct Prize {
        Set needs;
        double amount;
    };

    void credit(Set set, double amount);

    std::vector<Set> set_of_;
    std::vector<int> sites_;
    std::vector<Prize> prizes_;
    double surplus_[kMostTargets] = {};
};

}  // namespace unfairloc::leader

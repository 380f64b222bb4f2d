// The Follower's problem under split demand, as far as it is still undecided. Each site is left
// with a set of possible owners. A decided site is folded into its customers' pulls, by addition
// alone: weights may differ by hundreds of orders of magnitude, so nothing is ever subtracted.

#pragma once

#include <array>
#include <bit>
#include <span>

#include "model/play.hpp"

namespace unfairloc::follower {

// A set of owners, one bit each.
using OwnerSet = std::uint8_t;
constexpr OwnerSet only(Owner owner) { return static_cast<OwnerSet>(1 << int(owner)); }
inline constexpr std::array kOwners = {Owner::kNobody, Owner::kLeader, Owner::kFollower};

// The Follower's profit and the Leader's revenue.
struct Payoffs {
    double follower = 0, leader = 0;

    void operator+=(const Payoffs& other) { follower += other.follower, leader += other.leader; }
    friend Payoffs operator+(Payoffs some, const Payoffs& other) { return some += other, some; }
};

// Whether the pessimistic Follower prefers `some`: for its own profit, or in a tie for the harm.
inline bool preferred(const Payoffs& some, const Payoffs& other, double tolerance) {
    const double gain = some.follower - other.follower;
    return gain > tolerance || (gain >= -tolerance && some.leader - other.leader < gain);
}

struct SplitProblem {
    struct Site {
        int number;                  // in the market
        OwnerSet owners;             // that it may have
        std::array<double, 3> cost;  // to the Follower, by owner
        double opened = 0;           // in the last solution of the relaxation

        bool may(Owner owner) const { return owners & only(owner); }
        bool decided() const { return std::has_single_bit(owners); }
    };

    // Its pulls are those of the decided sites. `outside` is never 0, so no share is 0 / 0.
    struct Customer {
        double follower_worth, leader_worth;
        double follower_pull, leader_pull, outside;

        Payoffs payoffs(double more_follower, double more_leader) const {
            const double own = follower_pull + more_follower, theirs = leader_pull + more_leader;
            const double total = own + theirs + outside;
            return {follower_worth * (own / total), leader_worth * (theirs / total)};
        }
    };

    struct Pair {
        int site;  // its place in `sites`
        double weight;
    };

    SplitProblem() = default;

    // Every site of the market, with no owners until `set_plan`.
    explicit SplitProblem(const Market& market);

    // The owners and costs that the rules allow at one site.
    static Site site_of(const Market& market, int number, bool in_plan);

    // Gives the sites the owners and costs that the rules allow against the plan. It must still
    // have all of the market's sites.
    void set_plan(const Market& market, const Plan& plan);

    // By falling weight.
    std::span<const Pair> pairs_of(std::size_t customer) const {
        return {pairs.data() + starts[customer], pairs.data() + starts[customer + 1]};
    }

    // Whether the Follower can run out of sites.
    bool limited() const;

    // The same problem without its decided sites. If they exceed the limit, its `room` is negative.
    SplitProblem reduced() const;

    // The problems of the groups of sites that share no customer, the largest last. Their `fixed`
    // is 0. Nothing if there is just one group.
    std::vector<SplitProblem> components() const;

    // The market's owners in the response that is nearest to `wanted` among this problem's.
    std::vector<Owner> nearest(const std::vector<Owner>& wanted) const;

    // Of one of this problem's responses.
    Payoffs value(const std::vector<Owner>& response) const;

    // The Leader's revenue if the Follower made every move that it still may. No move helps it.
    double least_leader_revenue() const;

    // The places of `centre` and of the sites that share most spending with those, `count` in all
    // unless `centre` is larger or fewer share any.
    std::vector<int> neighbourhood(std::vector<int> centre, std::size_t count) const;

    std::vector<Site> sites;
    std::vector<Customer> customers;
    std::vector<std::size_t> starts = {0};
    std::vector<Pair> pairs;
    std::vector<Owner> decided;  // by the market's sites
    Payoffs fixed;               // of the decided sites, and of customers who have no other
    int room = 0;                // for further openings
    double tolerance = 0;
};

// The play in which the sites have these owners, settled.
Play play_of(const Market& market, const Plan& plan, const std::vector<Owner>& owners);

}  // namespace unfairloc::follower

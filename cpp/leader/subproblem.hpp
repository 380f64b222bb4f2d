// The data on which a task works: a market, its index by site and, for a block, the objective that
// replaces the Leader's profit. It never changes, so threads share it and a worker can keep it
// between slices. Python's Subproblem adds what does change, namely the incumbent and the bound.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>

#include "leader/catchments.hpp"

namespace unfairloc::leader {

// Customers cannot tell whether a site is protected: to them it has one of three lanes.
enum Lane : int { kEmptyLane, kFollowerLane, kLeaderLane, kLanes };

// An objective that takes the place of the Leader's profit, in a market that is a block of a larger
// one. It adds up an amount for each site's lane, and for each lane that a customer's walk takes.
struct BlockObjective {
    // For all of the amounts together, by size.
    static constexpr Money kMostTotal = Money{1} << 58;

    using Lanes = std::array<Money, kLanes>;

    std::vector<Lanes> sites;
    std::vector<Lanes> pairs;        // counted up to the customer's first open site
    std::vector<Money> with_nobody;  // by customer

    // By site: the block has all of its customers. Only then is it known what the Follower would
    // lose by giving the site up.
    std::vector<std::uint8_t> complete;
    std::vector<std::uint8_t> own;  // by site: it belongs to this block, and to no other

    // A tree explores this far below its best leaf, so that the leaves hold all near-optimal plans.
    Money depth = 0;

    // The amounts count in 2^-shift of a unit, and their sum is rounded down to whole units.
    static constexpr int kMostShift = 20;
    int shift = 0;

    Money value(const Market& market, const std::vector<Use>& uses) const;

    void fields(auto& archive) { archive(sites, pairs, with_nobody, complete, own, depth, shift); }
};

// What a task works on. Immutable, so any number of threads may share it.
class Subproblem {
  public:
    // Throws std::invalid_argument unless the objective fits the market.
    explicit Subproblem(std::shared_ptr<const Market> own,
                        std::optional<BlockObjective> objective = {});

    // Built by the first thread that asks.
    const Catchments& catchments() const;

    const std::shared_ptr<const Market> shared_market;
    const Market& market;
    const std::optional<BlockObjective> block;

  private:
    mutable std::mutex mutex_;
    mutable std::optional<Catchments> catchments_;
};

}  // namespace unfairloc::leader

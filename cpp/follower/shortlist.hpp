#pragma once

#include <cstdint>
#include <set>
#include <utility>

#include "follower/choices.hpp"

namespace unfairloc::follower {

// The most profitable responses seen so far; of those, the few that leave the Leader least. This is
// the one place that breaks ties, so a method is pessimistic if it offers every response that
// reaches `entry_profit`.
class Shortlist {
  public:
    // Without a market, it keeps the first few that tie.
    void reset(const Market* market, std::size_t capacity);

    // `response` has no free move, and earns the Follower at least `profit`.
    void offer(Money profit, const Choices& response);

    // What a response that agrees with `choices` must earn to get on the list: a tie is enough
    // only if the Leader could lose more by it.
    Money entry_profit(const Choices& choices) const;

    Money profit() const { return profit_; }
    std::size_t capacity() const { return capacity_; }
    std::int64_t changes() const { return changes_; }

    // Pairs of the Leader's revenue and the response, the worst for the Leader first.
    using Entry = std::pair<Money, Choices>;
    const std::set<Entry>& entries() const { return entries_; }
    const Choices& first() const { return entries_.begin()->second; }

  private:
    Money revenue_to_beat() const;
    Money revenue(const Choices& choices, Money enough) const;

    const Market* market_ = nullptr;
    std::size_t capacity_ = 1;
    Money profit_ = -kUnavailable;
    std::int64_t changes_ = 0;
    std::set<Entry> entries_;
};

}  // namespace unfairloc::follower

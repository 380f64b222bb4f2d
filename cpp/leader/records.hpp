#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "model/play.hpp"

namespace unfairloc::leader {

// Orders equally profitable plans: fewer sites first, then by the sites, then by protection.
bool precedes(const Plan& a, const Plan& b);

// The plan without the sites that it loses, required ones aside. By the survival theorem the same
// response, less those closings, is pessimistic against it, so an exact play stays exact.
Play without_losses(const Market& market, Play play);

// The plan that every instance allows: the required sites alone.
Plan least_plan(const Market& market);

// Doing nothing: the existing and the required sites. It too is always allowed.
Plan baseline_plan(const Market& market);

// The best plans that any thread has found.
class Records {
  public:
    static constexpr Money kNone = -kUnavailable;

    // Keeps an exact play if it is the most profitable so far, or ties and `precedes`.
    void offer(const Play& play);

    // The estimate is the best-looking play that nobody has valued exactly, or refuted.
    void suggest(const Play& play);
    void withdraw(const Plan& plan);

    Money value() const { return value_.load(std::memory_order_relaxed); }
    std::optional<Play> best() const;
    std::optional<Play> estimate() const;  // only while it looks better than the best

    std::atomic<std::int64_t> iterations = 0, evaluations = 0, nodes = 0;

  private:
    mutable std::mutex mutex_;
    std::atomic<Money> value_ = kNone;
    std::optional<Play> best_, estimate_;
};

}  // namespace unfairloc::leader

#pragma once

#include <cstdint>

namespace unfairloc {

// An amount in whole units of the instance's resolution.
using Money = std::int64_t;

// A market's best profits and finite costs add up to at most this. Every profit of a play is then
// exact in a double, and a thousand such totals still add up in a Money.
inline constexpr Money kMaxTotal = Money{1} << 52;

// The cost of an action that is not available, and the budget that is no limit. It exceeds every
// total, so comparisons need no special case; a handful of them can be added without overflow.
inline constexpr Money kUnavailable = Money{1} << 60;

constexpr bool available(Money cost) { return cost < kUnavailable; }

}  // namespace unfairloc

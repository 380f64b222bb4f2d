// What a node of the tree has decided: for each site, the set of uses that are still possible.
// Branching and propagation only ever remove uses, so a child's plays are among its parent's.
#pragma once

#include <vector>

#include "leader/subproblem.hpp"

namespace unfairloc::leader {

// The uses that a site may still have in a node, one bit each.
using Domain = std::uint8_t;
using Domains = std::vector<Domain>;

constexpr Domain bit(Use use) { return static_cast<Domain>(1 << static_cast<int>(use)); }

inline constexpr Domain kMayBeEmpty = bit(Use::kEmpty), kMayFollow = bit(Use::kFollower),
                        kMayBeUnprotected = bit(Use::kLeader),
                        kMayBeProtected = bit(Use::kProtected),
                        kMayLead = kMayBeUnprotected | kMayBeProtected;

constexpr bool surely(Domain domain, Domain uses) { return (domain & ~uses) == 0; }

// Whether some plans have the site and some do not.
constexpr bool undecided(Domain domain) { return domain & kMayLead && !surely(domain, kMayLead); }

constexpr unsigned lanes_of(Domain domain) { return (domain & 7u) | (domain >> 1 & 4u); }
constexpr bool has_lane(unsigned lanes, int lane) { return lanes >> lane & 1; }

// Everything that the rules allow, less protection where nothing can be closed.
Domains root_domains(const Market& market);

// The sites that every plan of the node opens and protects.
Plan sure_plan(const Market& market, const Domains& domains);

// Whether that is the node's only plan.
bool plan_is_fixed(const Market& market, const Domains& domains);

}  // namespace unfairloc::leader

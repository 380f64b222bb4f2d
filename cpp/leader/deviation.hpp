// Ways for the Follower to change its response, and a pool that remembers the useful ones. A
// deviation that refuted one plan often refutes similar plans, and trying it costs far less than
// solving the Follower's problem. A deviation names only sites, and what it gains is computed
// afresh for each plan, so a stale pool can waste time but cannot mislead.
#pragma once

#include <cstdint>
#include <memory>

#include "model/play.hpp"

namespace unfairloc::leader {

// A way for the Follower to change its response, which can be tried against any plan. At a
// pessimistic response it cannot pay: the tree writes that as an optimality cut, and the search
// counts what it would gain as a violation.
struct Deviation {
    // Have only the `opened` sites, and close whatever is worth closing for them. Otherwise: empty
    // the `cleared` sites, whoever holds them, and open the `opened` ones, which are among them.
    bool alone = false;
    Sites opened, cleared;

    std::uint64_t hash() const;

    // Throws std::invalid_argument unless it is a deviation in this market.
    void check(const Market& market) const;

    void fields(auto& archive) { archive(alone, opened, cleared); }
};

using Deviations = std::vector<std::shared_ptr<const Deviation>>;

// How `better` improves on `expected`, two plays against one plan: a deviation for each area in
// which they differ, and `better` as a whole if it is small.
std::vector<Deviation> deviations_between(const Market& market, const Play& expected,
                                          const Play& better);

// A deviation that has paid before. The longer it has failed since, the longer it rests.
struct Cut {
    Deviation deviation;
    int misses = 0, rest = 0;

    void fields(auto& archive) { archive(deviation, misses, rest); }
};

struct CutPool {
    std::vector<Cut> cuts;

    // Returns its place. In a full pool that is the place of the one that has failed longest.
    std::size_t add(Deviation deviation, std::size_t capacity);

    // So many of those that paid last.
    CutPool best(std::size_t count) const;

    void check(const Market& market) const;

    void fields(auto& archive) { archive(cuts); }
};

}  // namespace unfairloc::leader

#pragma once

#include <cstdint>
#include <limits>

#include "leader/records.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

struct SearchSettings {
    std::optional<Plan> initial;  // valued exactly, if time allows: the result is never worse
    std::vector<Plan> hints;      // only walked from
    std::uint64_t seed = 0;
    std::int64_t iterations = std::numeric_limits<std::int64_t>::max();  // moves, over all walks
    int threads = 1;
};

// Looks for good plans until the iterations are used up or the deadline expires. If the deadline
// has no time limit, what it finds depends on the seed alone.
void search(const Market& market, const SearchSettings& settings, Records& records,
            Deadline& deadline);

// Improves the best play on record by the patches in which another does better.
void graft(const Market& market, const Play& donor, Records& records, Deadline& deadline);

}  // namespace unfairloc::leader

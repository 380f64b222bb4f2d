#pragma once

#include <cstddef>
#include <cstdint>

#include "model/deadline.hpp"

namespace unfairloc {

// Writes each customer's sites, nearest first; of equal distances the lower site comes first.
// Both matrices are customers x sites, row by row. Throws std::invalid_argument on NaN. The output
// is incomplete if the deadline expires. Distance is double, std::int64_t or std::uint64_t.
template <typename Distance>
void preference_orders(const Distance* distances, std::size_t customers, int sites,
                       std::int32_t* orders, int threads, Deadline& deadline);

}  // namespace unfairloc

#pragma once

#include "leader/deviation.hpp"

namespace unfairloc::leader {

// Separates cuts of the kind `alone` under the Follower's limit, where no local deviation has room.
// It exchanges the deviation's sites while that gains against the Leader's fractional `leading`
// shares, by Whitaker's fast interchange. It only proposes. Returns its work.
std::int64_t interchange(const Market& market, const std::vector<float>& leading,
                         Deviation& deviation);

}  // namespace unfairloc::leader

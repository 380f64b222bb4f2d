#pragma once

#include "follower/shortlist.hpp"
#include "model/deadline.hpp"

namespace unfairloc::follower {

// The work of `enumerate`, in responses tried. Stops counting once past `enough`.
double count_responses(const Market& market, const Choices& choices, double enough);

// Offers every response that agrees with `choices`. Returns whether it finished.
bool enumerate(const Market& market, const Plan& plan, const Choices& choices, Shortlist& shortlist,
               Deadline& deadline);

}  // namespace unfairloc::follower

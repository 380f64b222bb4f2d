#pragma once

#include "follower/shortlist.hpp"
#include "model/deadline.hpp"

// The response by trying every set of closings and, under each, every set of openings. It is the
// fastest method where responses are few, and so plain that the tests judge the others by it.
namespace unfairloc::follower {

// Whether to skip the responses that cannot be optimal. Without, enumeration judges all the rest.
enum class Pruning : bool { kOff, kOn };

// The work of `enumerate`, in responses tried. Stops counting once past `enough`.
double count_responses(const Market& market, const Choices& choices, double enough);

// Offers the responses that agree with `choices`. Returns whether it finished.
bool enumerate(const Market& market, const Plan& plan, const Choices& choices, Pruning pruning,
               Shortlist& shortlist, Deadline& deadline);

}  // namespace unfairloc::follower

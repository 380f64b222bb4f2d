#pragma once

#include <functional>

#include "model/deadline.hpp"

namespace unfairloc {

// Runs work(0) on the calling thread and work(1) ... work(threads - 1) on new ones, which end with
// the call: no pool outlives it, so a process may fork between calls. Fewer run if the system
// refuses threads, so workers must draw their tasks from a shared source. The first exception
// stops the deadline and is rethrown here.
void run_parallel(int threads, Deadline& deadline, const std::function<void(int)>& work);

// Calls work(0) ... work(count - 1), started in that order, until the deadline expires.
void for_each_parallel(std::size_t count, int threads, Deadline& deadline,
                       const std::function<void(std::size_t)>& work);

}  // namespace unfairloc

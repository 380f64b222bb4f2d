// Tells the estimating problem's solver when to stop.
#pragma once

#include <cstddef>

#include "model/deadline.hpp"

namespace unfairloc::estimating {

// A deadline, and a limit on work that stops at the same point on every machine.
class Effort {
  public:
    Effort(Deadline& deadline, double work) : deadline_(deadline), left_(work) {}

    // `work` is about the number of offers looked at.
    void spend(std::size_t work) { left_ -= static_cast<double>(work); }
    bool spent() { return left_ <= 0 || deadline_.expired(); }

  private:
    Deadline& deadline_;
    double left_;
};

}  // namespace unfairloc::estimating

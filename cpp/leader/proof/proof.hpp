#pragma once

#include "leader/proof/frontier.hpp"
#include "leader/records.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

struct ProofSettings {
    // Plans that earn no more than this are of no interest, and are never recorded. Above it the
    // tree also settles ties, by `precedes`: so the plan that it ends with does not depend on which
    // thread was quicker.
    Money enough = Records::kNone;
    std::int64_t work = std::numeric_limits<std::int64_t>::max();  // for each thread
    int threads = 1;
};

// The whole tree.
Subtree root_subtree(const Market& market);

// Branch and bound over both parties' sites. Works off the frontier until it is empty, the work is
// done or the deadline expires; the frontier's bound is valid throughout.
void prove(const Market& market, const ProofSettings& settings, Frontier& frontier,
           Records& records, Deadline& deadline);

}  // namespace unfairloc::leader

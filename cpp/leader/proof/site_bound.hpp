// Where the Follower has a limit and closes nothing, some markets have a bound that is stronger and
// far quicker than the flow relaxation. The tree then uses it instead, and branches on the Leader's
// sites alone.
#pragma once

#include <array>

#include "leader/incumbent.hpp"
#include "leader/proof/node_queue.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Bounds a node by responses that the Follower could make against any of its plans.
class SiteBound {
  public:
    virtual ~SiteBound() = default;

    // A response to try against the next solution.
    virtual void learn(const Sites& opened) = 0;

    // Lowers the node's bound, rules out the uses with which no plan earns `needed`, and leaves the
    // solution as its warm start.
    virtual void relax(Node& node, Money needed, Deadline& deadline) = 0;

    // After `relax`: two nodes that share out one whose plan is not fixed.
    virtual std::array<Node, 2> split(const Node& node) = 0;

    // The counter of the nodes that it has dropped or narrowed.
    virtual std::int64_t& counter(RuleCounts& counts) const = 0;

    virtual std::int64_t work() const = 0;
};

}  // namespace unfairloc::leader

#pragma once

#include <map>
#include <set>

#include "leader/proof/domains.hpp"
#include "leader/proof/warm_start.hpp"

namespace unfairloc::leader {

// The plays whose sites have these uses.
struct Node {
    Domains domains;
    Money bound = 0;  // on their objective
    std::shared_ptr<const WarmStart> warm_start;
    int choice = -1;     // the branch that made it, for the pseudo-costs
    float surprise = 0;  // how far that branch lay from its parent's solution
    int attempts = 0;    // at valuing its plan, which each get more work

    // Throws std::invalid_argument unless it is a node of this market's tree.
    void check(const Market& market) const;

    void fields(auto& archive) { archive(domains, bound, warm_start, choice, surprise, attempts); }
};

// The whole tree.
Node root_node(const Market& market);

// Open nodes. It hands out the highest bound first, so that the overall bound falls steadily. Once
// it is full it hands out the newest first, which keeps it from growing by more than the tree is
// deep.
class NodeQueue {
  public:
    // Warm starts lose their forks past so many bytes, and the queue is full at twice as many.
    explicit NodeQueue(std::uint64_t bytes) : most_bytes_(bytes) {}
    NodeQueue() = default;

    void push(Node node);
    Node pop();

    // Notes that plays with up to this objective have left the tree.
    void discard(Money bound) { discarded_ = std::max(discarded_, bound); }
    Money discarded() const { return discarded_; }

    // Moves the next few nodes to a queue of their own, and back.
    NodeQueue take(std::size_t count);
    void merge(const NodeQueue& other);

    std::size_t size() const { return nodes_.size(); }
    std::vector<Node> nodes() const;

    // No play that this queue was ever responsible for is better, unless it has been reported.
    Money bound() const;

    template <typename Archive>
    void fields(Archive& archive) {
        std::vector<Node> all = nodes();
        archive(most_bytes_, depth_first_, discarded_, all);
        if (!nodes_.empty()) return;
        for (Node& node : all) insert(std::move(node));
    }

  private:
    void insert(Node node);
    bool full() const { return depth_first_ || bytes_ > 2 * most_bytes_; }

    std::uint64_t most_bytes_ = 0, bytes_ = 0, next_ = 0;
    bool depth_first_ = false;  // it was taken from a full queue
    std::map<std::uint64_t, Node> nodes_;
    std::set<std::pair<Money, std::uint64_t>> by_bound_;
    Money discarded_ = -kUnavailable;
};

}  // namespace unfairloc::leader

// The open nodes of a tree. The queue also remembers the highest objective among the plays that
// have left the tree, so its bound covers everything that it was ever given. Batches of nodes can
// be taken out, worked on elsewhere and merged back.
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
    float distance = 0;  // how far that branch lies from its parent's solution; 0 once solved
    int attempts = 0;    // at valuing its plan, which each get more work

    // Throws std::invalid_argument unless it is a node of this market's tree.
    void check(const Market& market) const;

    void fields(auto& archive) { archive(domains, bound, warm_start, choice, distance, attempts); }
};

// A bound in whole units.
Money rounded_down(double bound);

// The whole tree.
Node root_node(const Market& market);

// Open nodes. It hands out the highest bound first, so that the overall bound falls steadily. Once
// it is full it hands out the newest first, which keeps it from growing by more than the tree is
// deep.
class NodeQueue {
  public:
    // The warm starts' forks hold at most so many bytes: the lowest bounds lose theirs first.
    explicit NodeQueue(std::uint64_t bytes) : most_fork_bytes_(bytes) {}
    NodeQueue() = default;

    void push(Node node);

    // It plunges: the newest node comes first if it is less than `slack` below the highest.
    Node pop(Money slack = 0);

    // Keeps a node that is not to be split. It counts towards the bound, but is not handed out.
    void park(Node node);
    Domains parked_uses(int sites) const;  // that any of those above what is discarded has

    // Leaves each node only these uses, and drops those that then have none at some site.
    void restrict(const Domains& uses);

    // Notes that plays with up to this objective have left the tree.
    void discard(Money bound) { discarded_ = std::max(discarded_, bound); }
    Money discarded() const { return discarded_; }

    // Moves the next few nodes to a queue of their own, and back.
    NodeQueue take(std::size_t count);
    void merge(const NodeQueue& other);

    std::size_t size() const { return nodes_.size(); }
    std::vector<Node> nodes() const;  // the parked ones too

    // No play that this queue was ever responsible for is better, unless it has been reported.
    Money bound() const;

    template <typename Archive>
    void fields(Archive& archive) {
        std::vector<Node> all = open_nodes();
        archive(most_fork_bytes_, depth_first_, discarded_, all, parked_);
        if (!nodes_.empty()) return;
        for (Node& node : all) push(std::move(node));
    }

  private:
    static constexpr std::uint64_t kMostBytes = std::uint64_t{128} << 20;  // without the forks

    std::vector<Node> open_nodes() const;
    void insert(std::uint64_t number, Node node);
    Node remove(std::uint64_t number);
    bool full() const { return depth_first_ || bytes_ > kMostBytes; }

    std::uint64_t most_fork_bytes_ = 0, fork_bytes_ = 0, bytes_ = 0, next_ = 0;
    bool depth_first_ = false;  // it was taken from a full queue
    std::map<std::uint64_t, Node> nodes_;
    std::set<std::pair<Money, std::uint64_t>> by_bound_, warm_;  // all, and those with forks
    std::vector<Node> parked_;
    Money discarded_ = -kUnavailable;
};

}  // namespace unfairloc::leader

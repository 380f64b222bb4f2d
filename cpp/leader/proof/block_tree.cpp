#include "leader/proof/block_tree.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kMostRounds = 20;  // of separation against a node's whole solutions
constexpr int kSweeps = 40;      // after each

// A node is settled within this fraction of the depth above the best leaf or the incumbent.
constexpr Money kTolerance = 32;

}  // namespace

bool BlockTree::resolve(Node& node, Stage stage) {
    if (stage != Stage::kBranching) return false;
    const bool settled =
        node.bound - block_->depth <= state_.nodes.discarded() + block_->depth / kTolerance;
    if (!settled && !is_whole(node) && !plan_is_fixed(market_, node.domains))
        return sample(node), false;
    if (!settled && cut_off(node)) return state_.nodes.push(std::move(node)), true;
    if (!settled) {
        state_.nodes.discard(node.bound - block_->depth);
        report_.estimate = rounded(node);
    }
    park(std::move(node));
    return true;
}

// The Follower's answer in the block overlooks the customers outside it, so it only proposes cuts.
bool BlockTree::cut_off(Node& node) {
    if (node.attempts++ >= kMostRounds) return false;
    if (!relaxation_.separate(true)) {
        const Play answer = *sample(node, true);
        if (!relaxation_.separate(true) && !relaxation_.cut_by(answer)) return false;
    }
    relaxation_.sweep(kSweeps, node);
    relaxation_.keep_warm_start(node);
    return true;
}

// Only the solution's plan on the block's own sites is parked, and each other goes back to the
// queue. A site at which parked nodes already differ is left undecided.
void BlockTree::park(Node node) {
    const Domains seen = state_.nodes.parked_uses(market_.sites());
    node.attempts = 0;
    for (int site = 0; site < market_.sites(); ++site) {
        const Domain domain = node.domains[site];
        if (!block_->own[site] || !undecided(domain)) continue;
        const bool leads = node.warm_start->sites[site][kLeaderLane] > 0.5f;
        const Domain kept = leads ? kMayLead : static_cast<Domain>(~kMayLead);
        if (seen[site] & domain & ~kept) continue;
        Node other = node;
        other.domains[site] &= static_cast<Domain>(~kept);
        state_.nodes.push(std::move(other));
        node.domains[site] &= kept;
    }
    state_.nodes.park(std::move(node));
}

}  // namespace unfairloc::leader

#include "leader/proof/node_bound.hpp"

#include <algorithm>

#include "leader/proof/tree.hpp"

namespace unfairloc::leader {
namespace {

// Puts a node back where the tree would split it, and suggests its rounded solution.
class UnbranchedTree : public PlanTree {
  public:
    using PlanTree::PlanTree;

  protected:
    bool resolve(Node& node, Stage stage) override {
        if (PlanTree::resolve(node, stage)) return true;
        if (stage != Stage::kBranching) return false;
        report_.suggest(rounded(node));
        state_.nodes.push(std::move(node));
        return true;
    }
};

// A required site is in the plan even where the solution has it closed.
std::vector<double> leader_shares(const Market& market, const WarmStart& solution) {
    std::vector<double> shares(market.sites());
    for (int site = 0; site < market.sites(); ++site) {
        const double share = std::clamp<double>(solution.sites[site][kLeaderLane], 0, 1);
        shares[site] = market.required[site] ? 1 : available(market.leader_cost[site]) * share;
    }
    return shares;
}

}  // namespace

PlanBound node_bound(const Market& market, const PartialPlan& partial, const Params& params,
                     Money cutoff, Deadline& deadline) {
    const Subproblem own(std::make_shared<Market>(market.orders(), restricted(market, partial)));
    Node root = root_node(own.market);
    // With sites fixed it gets the effort of a node below the root, which is a fraction of a
    // root's.
    if (!partial.open.empty() || !partial.closed.empty()) root.choice = 0;
    const Plan least = least_plan(own.market);
    TreeState state{NodeQueue(kUnavailable), {}, {}};
    state.nodes.push(root);
    // Whatever the Follower does, the required sites alone lose no more than their cost.
    state.nodes.discard(std::clamp(cutoff, -outlay(own.market, least) - 1, root.bound));
    const TreeSlice one_node{std::nullopt, 0, 0};
    const Report report = UnbranchedTree(own, params, state, one_node, deadline).run();

    PlanBound result{state.nodes.bound(), least.open, report.value() >= state.nodes.bound(), {}};
    if (report.estimate) result.plan = report.estimate->plan.open;
    if (report.best) result.plan = report.best->plan.open;
    result.shares = shares_of(result.plan, market.sites());
    if (!result.exact && state.nodes.size() > 0) {
        if (const Node top = state.nodes.pop(); top.warm_start)
            result.shares = leader_shares(own.market, *top.warm_start);
    }
    return result;
}

}  // namespace unfairloc::leader

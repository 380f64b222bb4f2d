#include "leader/proof/node_bound.hpp"

#include <algorithm>

#include "leader/passive.hpp"
#include "leader/proof/tree.hpp"
#include "leader/split/split_tree.hpp"

namespace unfairloc::leader {
namespace {

constexpr std::int64_t kPassiveWork = 5'000;  // for each customer and site in its reach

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
    const Money floor = -outlay(own.market, least) - market.orders().tolerance - 1;
    state.nodes.discard(std::clamp(cutoff, floor, root.bound));  // `least` earns more than `floor`
    // Without work the tree stops after one node. A single plan takes what its response needs.
    const bool single = plan_is_fixed(own.market, root.domains);
    const TreeSlice slice{std::nullopt, single ? kUnavailable : 0, 0};
    const Report report = market.split()
                              ? explore_split(own.market, state, slice, deadline)
                              : UnbranchedTree(own, params, state, slice, deadline).run();

    PlanBound result{state.nodes.bound(), least.open, report.value() >= state.nodes.bound(), {}};
    if (market.split() && state.nodes.size() > 0) {
        const auto passive =
            passive_optimum(own.market, least, kPassiveWork * market.pairs(), deadline);
        result.bound = std::min(result.bound, passive.bound + market.orders().tolerance);
        result.plan = passive.plan.value_or(least.open);
    }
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

#include "leader/proof/tree.hpp"

#include <algorithm>

#include "leader/proof/centroid_bound.hpp"
#include "leader/proof/joint_bound.hpp"

namespace unfairloc::leader {
namespace {

std::unique_ptr<SiteBound> site_bound_of(const Subproblem& subproblem, std::uint64_t seed) {
    const Market& market = subproblem.market;
    if (CentroidBound::suits(market)) return std::make_unique<CentroidBound>(market, seed);
    return JointBound::suits(market) ? std::make_unique<JointBound>(subproblem) : nullptr;
}

}  // namespace

bool has_site_bound(const Market& market) {
    return CentroidBound::suits(market) || JointBound::suits(market);
}

PlanTree::PlanTree(const Subproblem& subproblem, const Params& params, TreeState& state,
                   const TreeSlice& slice, Deadline& deadline)
    : BranchAndCut(subproblem, params, state, slice, deadline),
      site_bound_(site_bound_of(subproblem, slice.seed)) {
    if (!state.cuts.cuts.empty() || state.nodes.size() == 0) return;
    // It is not proposed: a constructor would not reach the `propose` of a derived tree.
    const Play play = answer({baseline_plan(market_), {}, {}}, {follower::root_work(market_)});
    if (site_bound_) site_bound_->learn(play.opened);
}

Money PlanTree::reached() const {
    return std::max(report_.value(),
                    slice_.incumbent ? slice_.incumbent->leader_profit : Incumbent::kNone);
}

bool PlanTree::resolve(Node& node, Stage stage) {
    if (stage == Stage::kPropagation && !site_bound_) return false;
    if (plan_is_fixed(market_, node.domains)) {
        const Plan plan = sure_plan(market_, node.domains);
        if (within_limits(market_, plan) && !evaluate(plan, node.attempts++))
            state_.nodes.push(std::move(node));
        return true;
    }
    if (site_bound_) return split_by_site_bound(node), true;
    if (stage == Stage::kBranching) learn_from(sample(node));
    return false;
}

void PlanTree::learn_from(const std::optional<Play>& play) {
    if (play && site_bound_) site_bound_->learn(play->opened);
    if (play) propose(*play);
}

// A whole solution is valued, and the response to it may cut it off.
void PlanTree::split_by_site_bound(Node& node) {
    const std::int64_t before = site_bound_->work();
    const Domains domains = node.domains;
    site_bound_->relax(node, needed(), deadline_);
    site_bound_->counter(report_.rules) += node.bound < needed() || node.domains != domains;
    if (node.bound >= needed()) learn_from(sample(node, is_whole(node)));
    if (node.bound >= needed() && (deadline_.expired() || plan_is_fixed(market_, node.domains))) {
        state_.nodes.push(std::move(node));
    } else if (node.bound >= needed()) {
        for (Node& child : site_bound_->split(node)) state_.nodes.push(std::move(child));
    }
    report_.work += site_bound_->work() - before;
}

bool PlanTree::evaluate(const Plan& plan, int) {
    const Play play = answer({plan, {}, {}}, {});
    learn_from(play);
    return play.exact;
}

}  // namespace unfairloc::leader

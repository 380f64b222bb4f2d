#include "leader/proof/branch_and_cut.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr double kReliable = 4;  // the experience from which pseudo-costs alone choose a split
constexpr std::size_t kCandidates = 2;
constexpr double kRivalling = 0.7;  // of the best split's lower fall: less, and a split is given up
constexpr double kLeastFall = 0.01;  // added to each, so that a product of two tells splits apart

// A block's objective ignores many of its border sites, so its best nodes tie by the thousand. It
// plunges within this fraction of its depth, or it would never reach a leaf.
constexpr Money kPlunge = 4;

constexpr double kSamplingShare = 0.05;  // of the work goes to responses to rounded solutions
constexpr int kCheckRoots = 5;           // of the Follower's work on a whole solution
constexpr float kWhole = 0.98f;          // a share that counts as decided

// The share of the way from `before` to below `least` that the node's bound has gone.
double closed(Money before, const Node& node, Money least) {
    return std::min(1.0, double(before - node.bound) / double(before - least + 1));
}

}  // namespace

void TreeState::check(const Market& market) const {
    for (const Node& node : nodes.nodes()) node.check(market);
    Node{root_domains(market), nodes.discarded(), nullptr}.check(market);
    cuts.check(market);
}

BranchAndCut::BranchAndCut(const Subproblem& subproblem, const Params& params, TreeState& state,
                           const TreeSlice& slice, Deadline& deadline)
    : market_(subproblem.market),
      state_(state),
      slice_(slice),
      deadline_(deadline),
      relaxation_(subproblem, params, state.cuts, slice.seed, deadline),
      block_(subproblem.block ? &*subproblem.block : nullptr),
      responder_(market_) {
    state.check(market_);
    if (slice.incumbent) check_moves(market_, *slice.incumbent);
}

Report BranchAndCut::run() {
    for (; state_.nodes.size() > 0 && !deadline_.expired() &&
           (report_.nodes == 0 || work() < slice_.work);
         ++report_.nodes)
        visit(state_.nodes.pop(block_ ? block_->depth / kPlunge : 0));
    state_.nodes.discard(reached());
    report_.work = work();
    report_.rules.probing = relaxation_.counts().probing;
    report_.rules.rounding = relaxation_.counts().rounding;
    return report_;
}

// Returns whether the node may still reach `least`. The pseudo-costs learn from its fall.
bool BranchAndCut::relax(Node& node, Money least, bool feasible) {
    const Money before = node.bound;
    if (feasible && !deadline_.expired()) relaxation_.relax(node, least);
    if (!feasible || std::ranges::count(node.domains, 0) > 0) node.bound = least - 1;
    if (!deadline_.expired()) state_.pseudo_costs.learn(market_, node, closed(before, node, least));
    return node.bound >= least;
}

// Reliability branching. While the best split's pseudo-costs rest on little, the children of the
// best few are solved. The one nearer to the parent's solution goes first: it mostly decides.
std::array<Node, 2> BranchAndCut::branch(const Node& node, Money least) {
    const std::vector<Split> splits = state_.pseudo_costs.rank(market_, block_, node);
    std::array<Node, 2> chosen = splits[0].children(node);
    if (splits[0].experience >= kReliable) return chosen;
    double best = 0, best_lower = 0;
    for (const Split& split : std::span(splits).first(std::min(splits.size(), kCandidates))) {
        std::array<Node, 2> children = split.children(node);
        if (children[0].distance > children[1].distance) std::swap(children[0], children[1]);
        double falls[2] = {};
        for (int at = 0;
             at < 2 && !deadline_.expired() && (at == 0 || falls[0] >= kRivalling * best_lower);
             ++at) {
            relax(children[at], least, relaxation_.propagate(children[at]));
            falls[at] = closed(node.bound, children[at], least) + kLeastFall;
        }
        if (falls[0] * falls[1] <= best) continue;
        best = falls[0] * falls[1], best_lower = std::min(falls[0], falls[1]);
        chosen = std::move(children);
        if (std::min(chosen[0].bound, chosen[1].bound) < least) break;
    }
    return chosen;
}

// Whatever is dropped here is below what is needed, and `run` notes that as discarded.
void BranchAndCut::visit(Node node) {
    const Money least = needed();
    if (node.bound < least || resolve(node, Stage::kPropagation)) return;
    const bool feasible = relaxation_.propagate(node);
    if (feasible && !deadline_.expired() && resolve(node, Stage::kRelaxation)) return;
    if (!relax(node, least, feasible)) return;
    if (deadline_.expired()) return state_.nodes.push(std::move(node));
    if (resolve(node, Stage::kBranching)) return;
    for (Node& child : branch(node, least)) {
        if (child.bound >= least) state_.nodes.push(std::move(child));
    }
}

bool BranchAndCut::is_whole(const Node& node) {
    const auto whole = [](const auto& lanes) { return std::ranges::max(lanes) > kWhole; };
    return std::ranges::all_of(node.warm_start->sites, whole);
}

std::optional<Play> BranchAndCut::sample(const Node& node, bool now) {
    if (!now && double(response_work_) >= kSamplingShare * double(work())) return std::nullopt;
    return answer(rounded(node), {(now ? kCheckRoots : 1) * follower::root_work(market_)});
}

// The play nearest to the relaxation's solution, as far as the limits allow.
Play BranchAndCut::rounded(const Node& node) const {
    const WarmStart& solution = *node.warm_start;
    std::vector<std::pair<float, int>> wanted;
    float total = 0.5;
    for (int site = 0; site < market_.sites(); ++site) {
        if (market_.required[site] || !(node.domains[site] & kMayLead)) continue;
        wanted.emplace_back(-solution.sites[site][kLeaderLane], site);
        total += solution.sites[site][kLeaderLane];
    }
    std::ranges::sort(wanted);
    wanted.resize(std::min(wanted.size(), static_cast<std::size_t>(total)));
    Play play{least_plan(market_), {}, {}};
    const auto try_adding = [&](Sites& sites, int site) {
        const auto at = sites.insert(std::ranges::upper_bound(sites, site), site);
        if (!within_limits(market_, play.plan)) sites.erase(at);
    };
    for (const auto& [share, site] : wanted) try_adding(play.plan.open, site);
    for (const int site : play.plan.open) {
        const Domain domain = node.domains[site];
        if (domain & kMayBeProtected &&
            (!(domain & kMayBeUnprotected) || solution.protection(site) > 0.5f))
            try_adding(play.plan.protected_sites, site);
    }
    for (int site = 0; site < market_.sites() && !market_.follower_limited(); ++site) {
        if (solution.sites[site][kFollowerLane] > 0.5f &&
            !std::ranges::binary_search(play.plan.open, site))
            play.opened.push_back(site);
    }
    return play;
}

Play BranchAndCut::answer(const Play& guess, follower::WorkLimit limit) {
    const Play play = responder_.respond_from(guess, limit, deadline_);
    const std::int64_t work = 2 * responder_.work() + 100 * market_.customers();
    response_work_ += work;
    report_.work += work;
    ++report_.evaluations;
    if (!deadline_.expired()) relaxation_.learn(guess, play);
    return play;
}

}  // namespace unfairloc::leader

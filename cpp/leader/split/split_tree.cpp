#include "leader/split/split_tree.hpp"

#include <algorithm>
#include <functional>
#include <limits>

#include "follower/split/tangents.hpp"
#include "follower/split/tree.hpp"
#include "leader/passive.hpp"

namespace unfairloc::leader {
namespace {

using follower::only;
using follower::SplitProblem;

constexpr int kSteps = 12;            // of the tangent bound
constexpr double kChainedTies = 100;  // tolerances by which a response may miss the optimum

// By site: the most that a store of the Leader's can earn there if it may be taken over.
std::vector<double> takeover_caps(const Market& market) {
    constexpr double kNoCap = std::numeric_limits<double>::infinity();
    std::vector<double> caps(market.sites());  // first the most that p is of q
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (market.leader_reach(customer) == 0) continue;
        const double ours = double(*market.leader_profits(customer));
        const double theirs = double(*market.follower_profits(customer));
        for (const int site : std::span(market.order(customer), market.length(customer)))
            caps[site] = std::max(caps[site], theirs > 0 ? ours / theirs : kNoCap);
    }
    for (int site = 0; site < market.sites(); ++site) {
        const Money cost = market.follower_cost[site] + market.closing_cost[site];
        caps[site] =
            market.follower_limited() || !available(cost)
                ? kNoCap
                : caps[site] * (double(cost) + kChainedTies * double(market.orders().tolerance));
    }
    return caps;
}

class SplitPlanTree {
  public:
    SplitPlanTree(const Market& market, TreeState& state, const TreeSlice& slice,
                  Deadline& deadline)
        : market_(market),
          changed_(with_roles_changed(market)),
          passive_(changed_),
          caps_(takeover_caps(market)),
          state_(state),
          slice_(slice),
          deadline_(deadline) {}

    Report run() {
        for (; state_.nodes.size() > 0 && !deadline_.expired() &&
               (report_.nodes == 0 || report_.work < slice_.work);
             ++report_.nodes)
            visit(state_.nodes.pop());
        state_.nodes.discard(reached());
        return report_;
    }

  private:
    Money reached() const {
        return std::max({report_.value(), state_.nodes.discarded(),
                         slice_.incumbent ? slice_.incumbent->leader_profit : Incumbent::kNone});
    }
    Money needed() const { return reached() + market_.orders().tolerance + 1; }
    bool free(const Node& node, int site) const {
        return undecided(node.domains[site]) && !market_.required[site];
    }

    void visit(Node node);
    void evaluate(Node node, const Plan& plan);
    double sum_of_caps(const Node& node, const Plan& sure) const;
    int relax(Node& node, const Plan& sure);

    const Market& market_;
    const Market changed_;
    SplitProblem passive_;
    const std::vector<double> caps_;
    TreeState& state_;
    const TreeSlice& slice_;
    Deadline& deadline_;
    Report report_;
};

// A plan that could not be valued goes back, and gets twice the work next time.
void SplitPlanTree::evaluate(Node node, const Plan& plan) {
    const std::int64_t work = std::min(kMaxTotal >> 10, slice_.work + follower::root_work(market_));
    follower::SplitEffort effort{deadline_, work << std::clamp(++node.attempts, 1, 20)};
    const Play play = follower::respond_split(market_, {plan, {}, {}}, effort);
    report_.work += effort.work / 2;
    ++report_.evaluations;
    report_.offer(without_losses(market_, play));
    if (!play.exact) state_.nodes.push(std::move(node));
}

double SplitPlanTree::sum_of_caps(const Node& node, const Plan& sure) const {
    const auto cap = [&](int site) {
        return node.domains[site] & kMayBeProtected ? double(market_.total()) : caps_[site];
    };
    double sum = -double(outlay(market_, sure));
    for (const int site : sure.open) sum += cap(site);
    std::vector<double> gains;
    for (int site = 0; site < market_.sites(); ++site) {
        const double gain = cap(site) - double(market_.leader_cost[site]);
        if (!free(node, site) || gain <= 0) continue;
        market_.existing[site] ? void(sum += gain) : gains.push_back(gain);
    }
    std::ranges::sort(gains, std::greater());
    gains.resize(
        std::min<std::size_t>(gains.size(), market_.leader_limit - usage(market_, sure).sites));
    for (const double gain : gains) sum += gain;
    return sum;
}

// Lowers the node's bound. Returns the site to branch on, or -1 if only protection is undecided.
int SplitPlanTree::relax(Node& node, const Plan& sure) {
    passive_.set_plan(changed_, rival_stores(market_));
    passive_.room = market_.leader_limit - usage(market_, sure).sites;
    int existing = -1, other = -1;
    for (SplitProblem::Site& site : passive_.sites) {
        const int number = site.number;
        if (free(node, number)) (market_.existing[number] ? existing : other) = number;
        if (market_.rival[number]) continue;
        if (std::ranges::binary_search(sure.open, number))
            site.owners = only(Owner::kFollower), site.cost = {};
        if (!(node.domains[number] & kMayLead)) site.owners = only(Owner::kNobody);
        passive_.room += site.owners == only(Owner::kFollower) ||
                         (free(node, number) && market_.existing[number]);
    }
    SplitProblem problem = passive_.reduced();
    problem.fixed.follower -= double(outlay(market_, sure));
    const follower::TangentBound bound(problem, double(needed()), kSteps);
    report_.work += bound.work() / 2 + market_.pairs() + 1000;
    const double most = std::min(bound.value(), sum_of_caps(node, sure));
    node.bound = std::min(node.bound, rounded_down(most) + market_.customers() / 2 + 1);
    int best = -1;
    for (int site = 0; site < std::ssize(problem.sites); ++site) {
        if (best < 0 || bound.doubt(site) > bound.doubt(best)) best = site;
    }
    return best >= 0 ? problem.sites[best].number : std::max(existing, other);
}

void SplitPlanTree::visit(Node node) {
    const Plan sure = sure_plan(market_, node.domains);
    if (node.bound < needed() || !within_limits(market_, sure)) return;
    for (int site = 0; site < market_.sites(); ++site) {
        if (free(node, site) && !market_.existing[site] &&
            usage(market_, sure).sites == market_.leader_limit)
            node.domains[site] &= Domain(~kMayLead);
    }
    int site = relax(node, sure);
    if (node.bound < needed()) return;
    if (plan_is_fixed(market_, node.domains)) return evaluate(std::move(node), sure);
    const Domain uses = site >= 0 ? kMayLead : kMayBeProtected;
    if (site < 0) {
        const auto unsure = [](Domain domain) {
            return domain & kMayBeProtected && domain != kMayBeProtected;
        };
        site = int(std::ranges::find_if(node.domains, unsure) - node.domains.begin());
    }
    for (const Domain kept : {Domain(~uses), uses}) {
        Node child = node;
        child.domains[site] &= kept;
        state_.nodes.push(std::move(child));
    }
}

}  // namespace

Report explore_split(const Market& market, TreeState& state, const TreeSlice& slice,
                     Deadline& deadline) {
    state.check(market);
    if (slice.incumbent) check_moves(market, *slice.incumbent);
    return SplitPlanTree(market, state, slice, deadline).run();
}

}  // namespace unfairloc::leader

// The tree's bound for a few new stores among many candidates. The Leader earns what the two
// parties earn together, less the Follower's profit. The first is at most the optimum of a plain
// facility location problem, and the second is at least what any response earns. See "The
// joint-profit bound" in docs/algorithms.md.
#pragma once

#include "leader/proof/interchange.hpp"
#include "leader/proof/joint_prices.hpp"
#include "leader/proof/site_bound.hpp"

namespace unfairloc::leader {

// The Lagrangian relaxation of the joint profit, less a mixture of the Follower's responses.
class JointBound : public SiteBound {
  public:
    // Whether it is valid for the market, and likely to beat the flow relaxation there.
    static bool suits(const Market& market);

    explicit JointBound(const Subproblem& subproblem);

    void learn(const Sites& opened) override { learnt_.push_back(opened); }
    void relax(Node& node, Money needed, Deadline& deadline) override;
    std::array<Node, 2> split(const Node& node) override;
    std::int64_t& counter(RuleCounts& counts) const override { return counts.joint; }
    std::int64_t work() const override { return work_ + prices_.work() + interchange_.work(); }

  private:
    int affordable_moves() const;
    bool set_node(Node& node);
    void start_from(const WarmStart* start);
    void add_response(Sites opened, float weight);
    void separate();
    double credit_moves();
    double bound();
    double charge_per_move() const { return charged_ / std::max(1, moves_.room[0]); }
    void choose_moves();
    void narrow(Node& node, double bound, Money needed) const;
    std::shared_ptr<WarmStart> warm_start() const;

    const Market& market_;
    const Catchments& catchments_;
    const bool passive_;  // the rival has no move, and its profits count as 0
    Interchange interchange_;
    JointPrices prices_;
    OpenMoves moves_;
    std::vector<std::uint8_t> sure_, chosen_;  // the Leader's sites, and the promising moves
    double constant_ = 0;                      // the Leader's profit if no move is made
    double charged_ = 0;                       // the price of the whole budget, at the last bound
    std::vector<WeightedResponse> responses_;
    std::vector<Sites> learnt_;
    std::vector<double> gains_;  // by move: its credit less its cost, at the last bound
    // For each party, the least gain among the limited moves that the bound makes, if they fill the
    // room, and the most among those that it leaves. Neither is below 0.
    double last_made_[2] = {}, first_left_[2] = {};
    std::vector<double> blocked_, passed_;  // by customer, and by pair
    std::vector<int> firsts_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

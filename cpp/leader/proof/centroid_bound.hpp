// A stronger and much smaller relaxation for the (r|p)-centroid problem, which the tree uses in
// place of the flow relaxation. Each of its rows describes a response that the Follower could
// really make, so it holds for every plan and in every node. See "The centroid bound" in
// docs/algorithms.md.
#pragma once

#include <map>

#include "leader/proof/branching.hpp"
#include "leader/proof/dual_simplex.hpp"
#include "leader/proof/interchange.hpp"
#include "leader/proof/site_bound.hpp"

namespace unfairloc::leader {

// The relaxation of the centroid problem. There the Leader earns what the Follower leaves, so each
// response caps every plan by the customers that it covers: those who like one of its sites better
// than the response's. That is a linear program in the Leader's sites alone.
class CentroidBound : public SiteBound {
  public:
    // Whether the market is a centroid problem.
    static bool suits(const Market& market);

    CentroidBound(const Market& market, std::uint64_t seed);

    void learn(const Sites& opened) override { learnt_.push_back(opened); }
    void relax(Node& node, Money needed, Deadline& deadline) override;
    std::array<Node, 2> split(const Node& node) override;
    std::int64_t& counter(RuleCounts& counts) const override { return counts.centroid; }
    std::int64_t work() const override { return work_ + lp_.work() + interchange_.work(); }

  private:
    void set_node(const Node& node);
    void read_shares();
    Sites substitutes_for(const Sites& opened);
    DualSimplex::Row row_of(const Sites& opened);
    std::vector<Sites> draw_starts();
    double separate();
    void narrow(Node& node, Money needed);
    double probe(int site, double share);

    const Market& market_;
    const double unit_;  // the money that counts as 1 in the linear program
    const Money spent_;  // on the required sites
    DualSimplex lp_;
    Interchange interchange_;
    Random random_;
    std::map<int, Sites> responses_;  // by the slot of their row
    std::vector<Sites> learnt_;
    std::vector<float> shares_;
    std::vector<int> slot_, places_;
    std::vector<float> stakes_;
    double least_ = 0;  // the objective below which the present node is dropped
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

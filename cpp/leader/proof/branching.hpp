#pragma once

#include "leader/proof/node_queue.hpp"

namespace unfairloc::leader {

// Splits nodes, and learns from their children which splits lower the bound.
class PseudoCosts {
  public:
    // A split asks one of three questions about a site. A choice is that, and an answer.
    static constexpr int kKinds = 6;

    // Two nodes that share out `parent`, whose plan is not fixed and which has a warm start. In a
    // block, it prefers the sites whose customers are all there.
    std::vector<Node> split(const Market& market, const BlockObjective* block, const Node& parent);

    // `closed` is the share of its distance to the needed profit that the child's bound lost.
    void learn(const Market& market, const Node& child, double closed);

    void fields(auto& archive) { archive(records_, overall_); }

  private:
    struct Record {
        double closed = 0, surprise = 0;
    };

    void fit(const Market& market);
    double promise(int choice, double surprise) const;

    std::vector<Record> records_;  // by choice
    std::vector<Record> overall_;  // by kind of choice, at any site
};

}  // namespace unfairloc::leader

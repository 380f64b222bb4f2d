// Chooses the question on which a node is split, such as "is this site the Leader's?". It keeps
// pseudo-costs: how far the bound fell, for each unit of distance from the parent's solution, when
// that question was asked before. The two answers share out the parent's plays, so the choice
// affects only speed.
#pragma once

#include "leader/proof/node_queue.hpp"

namespace unfairloc::leader {

// A question about a site's use. Each pair of a question and an answer has a number, its `choice`.
struct Split {
    int choice;          // the first of its two; a site's first question is about the Leader
    float distances[2];  // how far each answer lies from the parent's solution
    double score;
    double experience;  // the distance over which its pseudo-costs have been measured

    // Two nodes that share out the parent.
    std::array<Node, 2> children(const Node& parent) const;
};

// Learns from children which splits lower the bound.
class PseudoCosts {
  public:
    static constexpr int kKinds = 6;  // of choices at a site

    // The splits of a node whose plan is not fixed and which has a warm start, the best first. In a
    // block, it prefers the sites whose customers are all there.
    std::vector<Split> rank(const Market& market, const BlockObjective* block, const Node& parent);

    // `closed` is the share of its distance to the needed profit that the child's bound lost. It
    // learns from each child once.
    void learn(const Market& market, Node& child, double closed);

    void fields(auto& archive) { archive(records_, overall_); }

  private:
    struct Record {
        double closed = 0, distance = 0;
    };

    void fit(const Market& market);
    double promise(int choice, double distance) const;

    std::vector<Record> records_;  // by choice
    std::vector<Record> overall_;  // by kind of choice, at any site
};

}  // namespace unfairloc::leader

#pragma once

#include "leader/proof/node_queue.hpp"

namespace unfairloc::leader {

// A question about a site's use. A choice is that, and an answer.
struct Split {
    int choice;          // the first of its two; a site's first question is about the Leader
    float surprises[2];  // how far each answer lies from the parent's solution
    double score, experience;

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
        double closed = 0, surprise = 0;
    };

    void fit(const Market& market);
    double promise(int choice, double surprise) const;

    std::vector<Record> records_;  // by choice
    std::vector<Record> overall_;  // by kind of choice, at any site
};

}  // namespace unfairloc::leader

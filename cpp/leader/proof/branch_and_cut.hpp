// The node loop that all of the Leader's trees share. A node is dropped only when its bound is
// below what is needed, and the queue records the highest objective that was dropped. A node that a
// deadline interrupts goes back into the queue. The tree's bound is therefore valid whenever a
// slice ends.
#pragma once

#include "follower/responder.hpp"
#include "leader/incumbent.hpp"
#include "leader/proof/branching.hpp"
#include "leader/proof/relaxation.hpp"

namespace unfairloc::leader {

// A tree between two slices: its open nodes, and what it has learnt. The rest only saves work.
struct TreeState {
    NodeQueue nodes;
    PseudoCosts pseudo_costs;
    CutPool cuts;

    void check(const Market& market) const;

    void fields(auto& archive) { archive(nodes, pseudo_costs, cuts); }
};

struct TreeSlice {
    std::optional<Play> incumbent;
    std::int64_t work;
    std::uint64_t seed;
};

// The node loop: propagate, relax and separate, then branch. What counts as a leaf is left to
// the kinds of tree.
class BranchAndCut {
  public:
    BranchAndCut(const Subproblem& subproblem, const Params& params, TreeState& state,
                 const TreeSlice& slice, Deadline& deadline);
    virtual ~BranchAndCut() = default;

    // Works off nodes until none is left, the work is done or the deadline expires.
    Report run();

  protected:
    // The objective that is not worth reaching again.
    virtual Money reached() const = 0;

    // Deals with the node if that needs no further branching on the relaxation, and puts back what
    // is left of it. It is asked before each stage.
    enum class Stage { kPropagation, kRelaxation, kBranching };
    virtual bool resolve(Node& node, Stage stage) = 0;

    // The least objective for which a node is worth searching.
    Money needed() const { return std::max(reached(), state_.nodes.discarded()) + 1; }
    std::int64_t work() const { return report_.work + relaxation_.work(); }

    // The Follower's response, from which the cut pool learns.
    Play answer(const Play& guess, follower::WorkLimit limit);

    // Answers the play nearest to the node's solution, if `now` or while that is a small share of
    // the work.
    std::optional<Play> sample(const Node& node, bool now = false);
    Play rounded(const Node& node) const;

    // Whether the node's solution gives each site one use.
    static bool is_whole(const Node& node);

    const Market& market_;
    TreeState& state_;
    const TreeSlice& slice_;
    Deadline& deadline_;
    Report report_;
    NodeRelaxation relaxation_;
    const BlockObjective* block_;

  private:
    bool relax(Node& node, Money least, bool feasible);
    std::array<Node, 2> branch(const Node& node, Money least);
    void visit(Node node);

    follower::Responder responder_;
    std::int64_t response_work_ = 0;
};

}  // namespace unfairloc::leader

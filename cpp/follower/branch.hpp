#pragma once

#include <deque>

#include "follower/improve.hpp"
#include "follower/lagrangian.hpp"
#include "follower/restriction.hpp"
#include "follower/shortlist.hpp"
#include "model/deadline.hpp"

namespace unfairloc::follower {

// When the tree may stop short of a proof.
struct WorkLimit {
    static constexpr std::int64_t kEndless = std::numeric_limits<std::int64_t>::max();

    std::int64_t work = kEndless;           // counted, in units of roughly ten nanoseconds
    std::int64_t once_improved = kEndless;  // the same, once the first response is beaten
    std::int64_t hopeless = kEndless;       // the same, if the tree looks far too large for `work`
};

// The work of a first look: enough to solve the root's relaxation and to try a few branches.
inline std::int64_t root_work(const Market& market) {
    return std::int64_t{1500} * (market.customers() + market.sites());
}

// Depth-first branch and bound over the Follower's moves. A node lowers its LagrangianBound for a
// few iterations, decides the moves whose opposite would take the bound below the best response so
// far, tries the rounded relaxation as a response, and splits on one move. A node is given up only
// if no response in it could enter the shortlist, so ties are searched wherever they could harm the
// Leader. The buffers are reused from call to call, so the tree allocates little once warm.
class Tree {
  public:
    // Puts the best responses that agree with `choices` on `shortlist`, which must not be empty.
    // `problem` is what the choices leave. `pointless` is asked whenever the
    // shortlist has changed, and returns true to stop.
    // Returns whether it finished; `bound()` holds either way.
    bool run(const Problem& problem, const Choices& choices, Shortlist& shortlist,
             WorkLimit work_limit, Deadline& deadline, std::function<bool()> pointless = {});

    // No response that agrees with the choices earns more.
    Money bound() const { return std::max(unexplored_, shortlist_->profit()); }
    std::int64_t work() const { return work_; }

  private:
    enum class Verdict { kDone, kShrunk, kSplit };

    struct Node {
        PackedProblem problem;
        Choices choices;
        Money bound = 0;   // scaled
        Money slack = 0;   // as Restrictor::restrict takes it
        Money target = 0;  // as it was after so many changes of the shortlist:
        std::int64_t target_changes = -1;
        double part = 1;  // of the whole tree, if each branch were half of its parent
        int age = 0;      // iterations since the last branching; steps shrink with it
    };

    void explore(std::size_t depth);
    void shrink(Node& node);
    void branch(std::size_t depth, int variable);
    int decide_obvious(Node& node) const;
    Verdict tighten(Node& node, bool root, int decided);
    int decide_by_regret(Node& node);
    Money target(Node& node) const;
    void try_solution(const Node& node, bool improve);
    int pick_variable(const Node& node) const;
    bool out_of_work();

    Shortlist* shortlist_ = nullptr;
    Deadline* deadline_ = nullptr;
    WorkLimit work_limit_;
    std::function<bool()> pointless_;
    std::int64_t changes_at_start_ = 0, changes_seen_ = 0;
    std::int64_t work_ = 0, next_clock_ = 0;
    double explored_ = 0;  // the finished nodes' parts
    bool stopped_ = false;
    Money unexplored_ = 0;
    std::deque<Node> path_;
    PackedProblem spare_;
    Packer packer_;
    Restrictor restrictor_;
    std::size_t held_bytes_ = 0;  // by the nodes that wait for a child
    LagrangianBound lagrangian_;
    Improver improver_;
    std::vector<std::uint8_t> taken_;
    Choices response_;
};

}  // namespace unfairloc::follower

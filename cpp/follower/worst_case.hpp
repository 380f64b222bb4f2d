#pragma once

#include "follower/responder.hpp"
#include "model/random.hpp"

namespace unfairloc::follower {

// Looks for the response that harms a plan most when each of the Follower's costs may lie anywhere
// from the market's to that plus its spread.
//
// A response's corner is the costs at which its own moves are cheapest and all others dearest.
// Moving there can only widen its lead over any other response. So it is optimal at some costs just
// when it is optimal at its corner, and is then called possible. The worst case is the least that
// the Leader earns against a possible response, which a branch and bound over the Follower's moves
// finds. Here an `exact` play is one that is pessimistic at its corner.
//
// docs/worst-cases.md has an example and the proof of the bound.
class WorstCase {
  public:
    // The responses that agree with `choices`. The `alternative` is any legal response: one that
    // loses to it at its own corner is not possible, which is what prunes.
    struct Node {
        Choices choices, alternative;

        void fields(auto& archive) { archive(choices, alternative); }
    };

    WorstCase(const Market& market, std::uint64_t seed, Deadline& deadline);

    // The pessimistic response at the guess's corner, at the lowest costs, or at a random corner,
    // within so many times the work of the Follower's root.
    Play at_corner(const Play& guess, double roots);
    Play at_lowest(const Play& guess, double roots);
    Play at_random(const Play& guess, double roots);

    // The pessimistic response at the guess's corner, but with these moves at the middle of their
    // ranges, however much work it takes.
    Play near_corner(const Play& guess, const Sites& openings, const Sites& closings);

    // All responses to the play's plan, or those that close a site, which must be closable.
    Node root(const Play& play, int closed = -1) const;

    // Depth-first branch and bound, which replaces `worst` by any possible response that is more
    // harmful. It ends after so many nodes or so much work, or once the Leader's profit is at most
    // `enough`. If `open` is then empty, none of its responses does more harm.
    void search(Play& worst, std::vector<Node>& open, Money enough, std::int64_t nodes,
                std::int64_t work = WorkLimit::kEndless);

    // A possible response that closes the site, if so many nodes find one. If there is none and
    // `open` is then empty, no possible response closes it.
    std::optional<Play> closing_of(const Play& play, int site, std::vector<Node>& open,
                                   std::int64_t nodes);

    std::int64_t work() const { return work_; }

    // The work for a node's bound. A little gives a good candidate, and more also prunes.
    double node_roots = 10;

  private:
    struct Goal {
        Play& worst;
        int closed;  // a site whose closing is sought, whatever the harm; or -1
    };

    void set_costs(const Choices& dear);
    void set_corner(const Play& play);
    Play respond(const Play& guess, double roots);
    void visit(Node node, Goal goal, std::vector<Node>& open);
    std::optional<Choices> candidate(const Node& node, const Goal& goal, bool& pruned);
    int branching_move(const Node& node, const Choices& wanted);

    const Market& market_;
    Market scratch_;  // at the costs in hand
    Responder responder_;
    Problem problem_;
    Tree tree_;
    Random random_;
    Deadline& deadline_;
    std::int64_t work_ = 0;
};

// Throws std::invalid_argument unless the node holds responses to this plan.
void check_node(const Market& market, const Plan& plan, const WorstCase::Node& node);

}  // namespace unfairloc::follower

#pragma once

#include <optional>

#include "follower/cores.hpp"

namespace unfairloc::follower {

// kCores is what kBranch does on a large market.
enum class Method { kAuto, kEnumerate, kBranch, kCores };

// Finds the Follower's answer to a plan: of the responses that earn it most, one that is worst for
// the Leader. It picks the method: enumeration where responses are few, one Tree, or a tree for
// each core of a large market. One thread at a time; reuse it, since it keeps its buffers. A Play
// that comes back inexact still holds a legal response and a valid `follower_bound`.
class Responder {
  public:
    // A large market is answered on so many threads.
    explicit Responder(const Market& market, int threads = 1);

    // A pessimistic response. Throws std::invalid_argument if enumeration is hopeless.
    Play respond(const Plan& plan, Method method, Deadline& deadline);

    // The same by branch and bound, starting from the moves of `guess`, which must be legal.
    Play respond_from(const Play& guess, WorkLimit work_limit, Deadline& deadline);

    // Up to `limit` optimal responses, the worst for the Leader first.
    std::vector<Play> best_responses(const Plan& plan, std::size_t limit, Deadline& deadline);

    // The Follower's best profit if it must close `site`, which it can and `guess` does not;
    // nothing if time ran out.
    std::optional<Money> profit_closing(Play guess, int site, Deadline& deadline);

    // What the last branch and bound cost, in the units of WorkLimit::work.
    std::int64_t work() const { return work_; }

  private:
    void begin(Play first, std::size_t limit);
    bool search_cores(const Plan& plan, WorkLimit work_limit, Deadline& deadline);
    bool break_ties(const Plan& plan, const CoreSolution& found, WorkLimit work_limit,
                    Deadline& deadline);
    bool search(const Plan& plan, WorkLimit work_limit, Deadline& deadline);
    bool search_whole(const Plan& plan, const Choices& choices, WorkLimit work_limit,
                      Deadline& deadline);
    Play report(const Plan& plan, const Choices& response, bool exact, Money bound) const;

    const Market& market_;
    double responses_per_tree_;  // enumeration is the faster method up to this many
    Choices choices_;
    Shortlist shortlist_;
    Problem problem_;
    Tree tree_;
    std::int64_t work_ = 0;
    Money bound_ = 0;  // on the Follower's profit, from the last branch and bound
    const int threads_;
};

// The pessimistic responses to many plans, on `threads` threads.
std::vector<Play> respond_many(const Market& market, const std::vector<Plan>& plans, int threads,
                               Deadline& deadline);

}  // namespace unfairloc::follower

#pragma once

#include <optional>

#include "follower/branch.hpp"

namespace unfairloc::follower {

enum class Method { kAuto, kEnumerate, kBranch };

// Answers plans in one market. One thread at a time; reuse it, since it keeps its buffers.
// A Play that comes back inexact still holds a legal response and a valid `follower_bound`.
class Responder {
  public:
    explicit Responder(const Market& market);

    // A pessimistic response. Throws std::invalid_argument if enumeration is hopeless.
    Play respond(const Plan& plan, Method method, Deadline& deadline);

    // The same by branch and bound, starting from the moves of `guess`, which must be legal.
    Play respond_from(const Play& guess, Patience patience, Deadline& deadline);

    // The best response that differs from `guess` only at the `window` sites. Never exact.
    Play respond_within(const Play& guess, std::span<const int> window, Patience patience,
                        Deadline& deadline);

    // Up to `limit` optimal responses, the worst for the Leader first.
    std::vector<Play> best_responses(const Plan& plan, std::size_t limit, Deadline& deadline);

    // The Follower's best profit if it must close `site`, which it can; nothing if time ran out.
    std::optional<Money> profit_closing(const Plan& plan, int site, Deadline& deadline);

    // What the last branch and bound cost, in the units of Patience::work.
    std::int64_t work() const { return tree_.work(); }
    const auto& opening_shares() const { return tree_.opening_shares(); }

  private:
    void begin(Play first, std::size_t limit);
    Play report(const Plan& plan, const Choices& response, bool exact, Money bound) const;

    const Market& market_;
    double responses_per_tree_;  // enumeration is the faster method up to this many
    Choices choices_, start_;
    Shortlist shortlist_;
    Tree tree_;
};

// The pessimistic responses to many plans, on `threads` threads.
std::vector<Play> respond_many(const Market& market, const std::vector<Plan>& plans, int threads,
                               Deadline& deadline);

}  // namespace unfairloc::follower

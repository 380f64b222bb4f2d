// The textbook's greedy steps, for a few new stores in a large market. Windows look at one place at
// a time, and take long to compare all places. A greedy step compares them at once.
#pragma once

#include "follower/responder.hpp"
#include "leader/incumbent.hpp"
#include "leader/params.hpp"
#include "leader/subproblem.hpp"

namespace unfairloc::leader {

struct GreedyState {
    std::int64_t misses = 0;  // steps in vain since the best play was found
    std::int64_t work = 0;
    Sites surveyed;                           // the new stores beside which the gains were found
    std::vector<std::optional<Money>> gains;  // by site: what adding it gained, if that is known

    void check(const Market& market) const;

    void fields(auto& archive) { archive(misses, work, surveyed, gains); }
};

// Adds the best site to the report's best play. Once that fails, it exchanges each new store in
// turn for the best other site.
class Greedy {
  public:
    Greedy(const Subproblem& subproblem, const Params& params, GreedyState& state, Report& report,
           std::uint64_t seed, Deadline& deadline);

    // Whether every step has failed on the best play.
    bool exhausted() const;

    // Values the plans that look best, and offers them. Returns whether one was better.
    bool step();

  private:
    using Ranking = std::vector<std::pair<Money, int>>;  // an estimate of the profit, and a site

    Sites new_stores() const;
    bool may_add(int site) const;
    Ranking rank_by_surrogate();
    Ranking rank_by_windows();
    void forget_gains();
    int survey(int centre);
    Play value(follower::Responder& responder, const Market& market, std::vector<Use> uses,
               const Sites& added);
    Sites existing_among(const Sites& sites) const;

    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    GreedyState& state_;
    Report& report_;
    Deadline& deadline_;
    Random random_;
    Play base_;  // the best play, without the store that is being exchanged
};

}  // namespace unfairloc::leader

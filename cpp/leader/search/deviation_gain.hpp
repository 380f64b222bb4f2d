// Computes what one deviation would gain the Follower: it opens the given sites, and closes those
// of the Leader's that are worth closing for them. The search reads a gain as a sign that the plan
// would lose stores. It may overlook a gain, so it is never taken as proof that a plan is safe.
#pragma once

#include "leader/deviation.hpp"
#include "leader/search/max_closure.hpp"
#include "leader/search/play_state.hpp"

namespace unfairloc::leader {

// Values deviations on a play.
class DeviationGain {
  public:
    struct Yield {
        Money gain = -1;  // to the Follower; negative if the deviation is not worth making
        Sites closed, given_up;
    };

    DeviationGain(const Market& market, const Catchments& catchments, const PlayState& state);

    // Call when the Leader's sites have changed.
    void forget() { ++epoch_; }

    // `offers` past `most_blockers` of the Leader's sites are ignored. The yield lasts until the
    // next call.
    const Yield& value(std::span<const int> sites, bool alone, std::span<const Contact> offers,
                       int most_blockers);

    std::int64_t work() const { return work_; }

    static constexpr int kFewBlockers = 3, kMostBlockers = 29;  // the first is the fastest

  private:
    // The Leader's sites along one customer's order, as far as they were needed.
    struct Blockers {
        std::uint32_t epoch = 0;
        Index count = 0, scanned = 0;
        struct {
            Index place, site;
        } found[kMostBlockers + 1] = {};
    };

    bool closable(int site) const {
        return play_.use(site) != Use::kProtected && available(market_.closing_cost[site]);
    }
    const Blockers& scan(int customer, int end, int most);
    MaxClosureHeuristic::Set blockers_of(const Contact& offer, int most);
    Money gather(bool alone, std::span<const Contact> offers, int most_blockers);
    Money give_up(std::span<const Contact> offers, MaxClosureHeuristic::Set closed, int least,
                  int most);
    Money overlap(std::span<const Contact> offers, MaxClosureHeuristic::Set closed) const;
    Money close_all(std::span<const int> sites, std::span<const Contact> offers) const;

    const Market& market_;
    const Catchments& catchments_;
    const PlayState& play_;
    std::uint32_t epoch_ = 1;
    std::vector<Blockers> blockers_;
    MaxClosureHeuristic closure_;
    std::vector<MaxClosureHeuristic::Set> needs_;  // the blockers before each offer
    std::vector<std::uint8_t> opening_;
    std::vector<Money> regained_;
    std::vector<std::pair<Money, int>> savings_;
    Yield yield_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

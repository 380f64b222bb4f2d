#include "leader/robust/falls.hpp"

#include <algorithm>
#include <stdexcept>

#include "leader/robust/ranges.hpp"

namespace unfairloc::leader {
namespace {

constexpr double kTryRoots = 100;  // the Follower's work in trying one market, in roots

class FallSearch {
  public:
    FallSearch(const Subproblem& subproblem, const Params& params, FallsState& state,
               const FallsSlice& slice, Deadline& deadline)
        : subproblem_(subproblem),
          market_(subproblem.market),
          params_(params),
          falls_(state.falls),
          slice_(slice),
          stores_(slice.stated.plan.open),
          deadline_(deadline),
          random_(Random(state.seed++).next()),
          factor_(market_.total() <= kMaxTotal / (2 * kFallSteps) ? kFallSteps : 1) {}

    // The stores that are known to fall come first, since they are sure to repay the time.
    Report run(bool& finished) {
        if (falls_.empty()) begin();
        note(slice_.worst, slice_.worst.exact ? kFallSteps : Fall::kNone);
        while (true) {
            const Fall* tried = first([](const Fall& fall) { return fall.play; }, &Fall::tried);
            const Fall* next = first([](const Fall& fall) { return fall.play; }, &Fall::searched);
            if (!next) next = first([](const Fall&) { return true; }, &Fall::searched);
            finished = !tried && !next;
            if (finished || report_.work >= slice_.work || deadline_.expired()) return report_;
            tried ? try_markets(next_step(*tried, &Fall::tried)) : search(next - falls_.data());
        }
    }

  private:
    void begin() {
        falls_.resize(stores_.size());
        for (std::size_t at = 0; at < stores_.size(); ++at) {
            const bool safe = !closable(market_, slice_.stated.plan, stores_[at]);
            falls_[at].searched = safe ? slice_.last_step : 0;
            falls_[at].proved = safe ? slice_.last_step : slice_.stated.exact ? 0 : -1;
        }
        note(slice_.stated, 0);
    }

    // The step to look at next, or 0 if there is none.
    int next_step(const Fall& fall, int Fall::* done) const {
        const int low = std::max(fall.*done, fall.searched);
        if (fall.play) return low + 1 < fall.step ? (low + fall.step) / 2 : 0;
        return low >= slice_.last_step ? 0 : low < kFallSteps ? kFallSteps : slice_.last_step;
    }

    // Of these stores, the one with the lowest step to look at: the first falls matter most.
    const Fall* first(auto among, int Fall::* done) const {
        const Fall* best = nullptr;
        for (const Fall& fall : falls_) {
            const int step = among(fall) ? next_step(fall, done) : 0;
            if (step > 0 && (!best || step < next_step(*best, done))) best = &fall;
        }
        return best;
    }

    void note(const Play& found, int step) {
        const Play play = replayed(market_, found);
        if (play.exact && step <= kFallSteps &&
            (!report_.best || play.leader_profit < report_.value()))
            report_.best = play;
        for (const int site : play.closed) {
            Fall& fall = falls_[std::ranges::lower_bound(stores_, site) - stores_.begin()];
            if (step >= fall.step) continue;
            fall.step = step, fall.play = play;
            for (int* done : {&fall.tried, &fall.searched})
                *done = *done < step ? *done : std::max(0, fall.proved);
        }
    }

    Market market_at(int step, bool outwards) const {
        std::array errors = {market_.opening_spread, market_.closing_spread};
        if (outwards) errors = slice_.outer_spreads;
        for (auto& own : errors) {
            for (Money& error : own)
                error = (error / 2 * factor_ * step + outwards * (kFallSteps - 1)) / kFallSteps;
        }
        return with_ranges(market_, factor_, errors[0], errors[1]);
    }

    // Answers the plan at the lowest costs, and at the corner of each fall that waits for the step.
    void try_markets(int step) {
        const Market market = market_at(step, false);
        follower::WorstCase solver(market, 0, deadline_);
        const auto keep = [&](const Play& play) {
            if (play.exact) note(play, step);
        };
        keep(solver.at_lowest(slice_.stated, kTryRoots));
        std::vector<Play> corners;
        for (Fall& fall : falls_) {
            if (!fall.play || next_step(fall, &Fall::tried) != step) continue;
            const auto same = [&](const Play& one) {
                return one.closed == fall.play->closed && one.opened == fall.play->opened;
            };
            if (std::ranges::none_of(corners, same))
                keep(solver.at_corner(corners.emplace_back(*fall.play), kTryRoots));
            if (deadline_.expired()) break;
            if (fall.step > step) fall.tried = step;
        }
        report_.work += solver.work();
    }

    void search(std::size_t at) {
        Fall& fall = falls_[at];
        const int step = next_step(fall, &Fall::searched);
        bool decided = false;
        const auto closing_in = [&](const Market& market, Play guess) {
            guess.exact = false;
            return WindowStress(market, subproblem_.catchments(), params_, report_, random_,
                                deadline_)
                .closing_of(replayed(market, guess), stores_[at], decided);
        };
        const Market inner = market_at(step, false);
        std::optional<Play> found = closing_in(inner, slice_.stated);
        if (!decided && fall.play) found = closing_in(inner, *fall.play);
        if (found) return note(*found, step);
        if (decided) {
            const Market outer = market_at(step, true);
            const bool rounded = outer.opening_spread != inner.opening_spread ||
                                 outer.closing_spread != inner.closing_spread;
            if (rounded && closing_in(outer, slice_.stated)) decided = false;
        }
        if (decided) fall.proved = step;
        if (decided || !deadline_.expired()) fall.searched = step;
    }

    const Subproblem& subproblem_;
    const Market& market_;
    const Params& params_;
    std::vector<Fall>& falls_;
    const FallsSlice& slice_;
    const Sites& stores_;
    Deadline& deadline_;
    Random random_;
    const Money factor_;  // by which the unit is made finer, so that every step is whole
    Report report_;
};

}  // namespace

Report find_falls(const Subproblem& subproblem, const Params& params, FallsState& state,
                  const FallsSlice& slice, Deadline& deadline) {
    const Market& market = subproblem.market;
    const auto require = [](bool holds) {
        if (!holds) throw std::invalid_argument("the falls do not belong to this plan");
    };
    const auto check = [&](const Play& play) {
        check_moves(market, play);
        require(play.plan == slice.stated.plan);
    };
    const auto within = [](Money value, Money least, Money most) {
        return least <= value && value <= most;
    };
    check(slice.stated), check(slice.worst);
    require(slice.last_step == 0 || within(slice.last_step, kFallSteps, 2 * kFallSteps));
    require(state.falls.empty() || state.falls.size() == slice.stated.plan.open.size());
    for (const Fall& fall : state.falls) {
        if (fall.play) check(*fall.play);
        for (const int step :
             {fall.step, fall.tried, fall.searched, fall.proved + (fall.proved < 0)})
            require(within(step, 0, Fall::kNone));
    }
    for (const auto& spreads : slice.outer_spreads) {
        for (const Money spread : spreads) require(within(spread, 0, 4 * market.total() + 2));
    }
    return FallSearch(subproblem, params, state, slice, deadline).run(state.finished);
}

}  // namespace unfairloc::leader

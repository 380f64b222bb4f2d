#include "leader/search/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "leader/search/annealer.hpp"
#include "leader/search/drop_heuristic.hpp"
#include "leader/sparsity.hpp"

namespace unfairloc::leader {
namespace {

constexpr double kGrowth = 1.07, kMostGrowth = 16;  // of the length from one run to the next

// The Follower's work for a first exact play, in roots: what is ample in a local market, and its
// growth with each failure.
constexpr std::int64_t kStartRoots = 8, kStartGrowth = 3, kMostStartRoots = 1 << 20;

constexpr std::int64_t kThinningMovesPerSite = 200;  // within which a profit shows, if at all

// A dense start keeps this share of the sites, and then ever fewer while that earns more and the
// Follower's answer stays quick.
constexpr double kFirstDensity = 0.6, kThinning = 0.8;
constexpr std::int64_t kDenseRoots = 100, kThinnerRoots = 4;

constexpr double kGreedyShare = 0.5;  // of the work, for greedy steps once one has failed

class SearchRun {
  public:
    SearchRun(const Subproblem& subproblem, const Params& params, SearchState& state,
              const SearchSlice& slice, Deadline& deadline)
        : subproblem_(subproblem),
          market_(subproblem.market),
          params_(params),
          state_(state),
          slice_(slice),
          deadline_(deadline),
          responder_(market_),
          root_work_(follower::root_work(market_)) {}

    Report run() {
        std::vector<Play> known = slice_.plays;
        if (state_.best) known.insert(known.begin(), *state_.best);
        for (const Play& play : known) report_.offer(play);
        for (const Plan& plan : slice_.starts) {
            if (const Play play = value(plan, kStartRoots); play.exact) known.push_back(play);
        }
        if (!report_.best || untouched() || thinned_in_vain()) find_start();
        const bool growing =
            report_.best && !anneals() && has_small_plans(market_) && step_greedily();
        const Money stepped_to = report_.value();
        memory_.cuts = std::move(state_.cuts);
        if (report_.best && market_.sites() >= params_.lns_sites) {
            lns_.emplace(subproblem_, params_, state_.lns, memory_.cuts, report_, deadline_);
            if (state_.best && report_.value() > state_.best->leader_profit) lns_->restart();
            for (const Play& candidate :
                 state_.lns.dense&& state_.work == 0 ? std::vector<Play>() : known)
                lns_->graft(candidate);
        }
        if (!growing) make_moves();
        if (lns_) lns_->certify(state_.work);
        if (report_.value() > stepped_to) state_.greedy.misses = 0;
        state_.cuts = std::move(memory_.cuts);
        state_.best = report_.best;
        state_.work += report_.work;
        state_.moves += report_.iterations;
        return report_;
    }

  private:
    Play value(const Plan& plan, std::int64_t roots) {
        const Play play = without_losses(
            market_, responder_.respond_from({plan, {}, {}}, {roots * root_work_}, deadline_));
        ++report_.evaluations;
        report_.work += responder_.work();
        report_.offer(play);
        return play;
    }

    // Returns whether the slice ended while the steps were still gaining.
    bool step_greedily() {
        GreedyState& own = state_.greedy;
        if (state_.best && report_.value() > state_.best->leader_profit) own.misses = 0;
        const double allowed = kGreedyShare * double(state_.work + slice_.work);
        Greedy greedy(subproblem_, params_, own, report_, next_seed(), deadline_);
        while (!deadline_.expired() && !greedy.exhausted() &&
               (own.misses == 0 || double(own.work) <= allowed)) {
            const bool gained = greedy.step();
            if (report_.work >= slice_.work) return gained;
        }
        return false;
    }

    // Whether nothing better than doing nothing is known, and this search has not begun.
    bool untouched() const {
        return state_.work == 0 && !anneals() &&
               std::ranges::includes(baseline_plan(market_).open, report_.best->plan.open);
    }

    bool thinned_in_vain() const {
        return state_.lns.dense && state_.lns.moves > kThinningMovesPerSite * market_.sites() &&
               report_.value() <= 0;
    }

    // Windows cannot begin without an exact play. Doing nothing leaves the Follower the most room,
    // and where that makes it slow to value they start from a dense plan.
    void find_start() {
        const double growth = std::pow(kStartGrowth, double(state_.failed_starts));
        const auto roots = std::int64_t(std::min<double>(kStartRoots * growth, kMostStartRoots));
        if (std::exchange(state_.from_full_plan, false)) {
            Plan plan = full_plan();
            drop_sites(market_, plan, plan.open.size());  // to what the limits allow
            if (value(plan, kDenseRoots).exact) return;
        }
        if (value(baseline_plan(market_), roots).exact || anneals()) {
            state_.lns = {};
            return;
        }
        if (!state_.lns.current) start_dense(std::max(roots, kDenseRoots));
        ++state_.failed_starts;
    }

    Plan full_plan() const {
        Plan plan;
        for (int site = 0; site < market_.sites(); ++site) {
            if (available(market_.leader_cost[site])) plan.open.push_back(site);
        }
        return plan;
    }

    void start_dense(std::int64_t roots) {
        Plan plan = full_plan();
        std::optional<Play>& start = state_.lns.current;
        for (double count = kFirstDensity * double(plan.open.size()); count >= 1;
             count *= kThinning) {
            drop_sites(market_, plan, std::size_t(count));
            const Play play = value(plan, start ? kThinnerRoots : roots);
            if (!play.exact || (start && play.leader_profit <= start->leader_profit)) break;
            start = play;
        }
        // Under the Follower's limit a window's check already sees the whole market.
        state_.lns.dense = start && !market_.follower_limited();
    }

    bool anneals() const {
        return market_.sites() <= std::max(params_.annealing_sites, params_.lns_sites);
    }

    // Windows get the more moves the larger the market is. They see less of a Follower under a
    // limit, which may move a site across the whole market.
    bool annealing_is_due() const {
        const double share = market_.follower_limited() ? 1 : std::pow(market_.sites() / 25.0, 3);
        return !lns_ ||
               (anneals() && share * double(state_.annealing_moves) <= double(state_.lns.moves));
    }

    void make_moves() {
        const std::int64_t work =
            std::max(slice_.work / 2, slice_.work - state_.lns.certificate_work);
        for (bool first = true;
             (first || report_.work < work) && !deadline_.expired() &&
             report_.iterations < slice_.moves && (lns_ || anneals() || state_.failed_starts > 3);
             first = false) {
            if (annealing_is_due()) {
                anneal();
            } else {
                lns_->improve_window(next_seed(), state_.work);
            }
        }
    }

    std::uint64_t next_seed() { return Random(state_.seed++).next(); }

    // Whatever a start loses to the Follower, the whole of it is annealed from.
    void anneal() {
        const std::int64_t number = state_.runs++;
        const double growth = std::min(kMostGrowth, std::pow(kGrowth, double(number)));
        const auto moves = std::int64_t((20.0 + market_.sites()) * market_.sites() * growth);
        const std::int64_t left = slice_.moves - report_.iterations, before = report_.iterations;
        std::optional<Play> start;
        if (next_start_ < slice_.starts.size() && !slice_.starts[next_start_++].open.empty())
            start = {slice_.starts[next_start_ - 1], {}, {}};
        const Money record = memory_.record = report_.value();
        Annealer annealer(market_, subproblem_.catchments(), params_, memory_, report_, next_seed(),
                          deadline_);
        annealer.roam(start, number % 3 != 2, std::min(moves, lns_ ? left / 3 + 1 : left),
                      slice_.work);
        annealer.hand_over(memory_);
        state_.annealing_moves += report_.iterations - before;
        if (lns_ && report_.value() > record) lns_->restart();
    }

    const Subproblem& subproblem_;
    const Market& market_;
    const Params& params_;
    SearchState& state_;
    const SearchSlice& slice_;
    Deadline& deadline_;
    follower::Responder responder_;
    const std::int64_t root_work_;
    Report report_;
    Memory memory_;
    std::size_t next_start_ = 0;
    std::optional<Lns> lns_;
};

}  // namespace

Report search(const Subproblem& subproblem, const Params& params, SearchState& state,
              const SearchSlice& slice, Deadline& deadline) {
    const Market& market = subproblem.market;
    for (const Play& play : slice.plays) check_moves(market, play);
    for (const Plan& plan : slice.starts) check_plan(market, plan);
    if (state.best) check_moves(market, *state.best);
    check_counts({state.work, state.moves, state.runs, state.annealing_moves, state.failed_starts});
    state.greedy.check(market);
    state.cuts.check(market);
    state.lns.check(market);
    return SearchRun(subproblem, params, state, slice, deadline).run();
}

}  // namespace unfairloc::leader

#include "leader/robust/robust_search.hpp"

#include <algorithm>
#include <cmath>

#include "leader/search/annealer.hpp"

namespace unfairloc::leader {
namespace {

using follower::WorstCase;

// Shares of a slice's work. Plans are improved first, so that it ends on one that has been tried.
constexpr double kImprovingShare = 0.6, kProvingShare = 0.15, kSmallProvingShare = 0.5;

constexpr double kWindowGrowth = 1.5;       // of a window in which the plan changes
constexpr int kSingleMoves = 6, kNear = 8;  // tried in such a window, and how far from its centre
constexpr int kAnnealingMoves = 25;         // for each site that may change
constexpr int kLooksPerChange = 2, kMostLooks = 10;  // before a change is kept
constexpr double kMostMargin = 0.6;  // of the spread: how much cheaper a proposal's Follower may be

// Changes one site of a play, so that its moves stay legal. Its profits are not updated.
void set_use(const Market& market, Play& play, int site, Use use) {
    const bool paid = leads(use) || market.required[site];
    set_member(play.plan.open, site, paid);
    set_member(play.plan.protected_sites, site, use == Use::kProtected);
    set_member(play.closed, site, paid && !leads(use));
    set_member(play.opened, site, use == Use::kFollower);
}

class RobustSearch {
  public:
    RobustSearch(const Subproblem& subproblem, const Params& params, RobustState& state,
                 const RobustSlice& slice, Deadline& deadline)
        : market_(subproblem.market),
          catchments_(subproblem.catchments()),
          params_(params),
          state_(state),
          slice_(slice),
          deadline_(deadline),
          random_(Random(state.seed++).next()),
          stress_(market_, catchments_, params, report_, random_, deadline),
          play_(slice.incumbent) {}

    Report run() {
        state_.looks.resize(market_.sites());
        const bool fresh = !state_.play || state_.play->plan != play_.plan;
        if (fresh) begin();
        if (!play_.exact) return report_;
        const Play first = play_;
        for (const Play& candidate : slice_.candidates) try_parts_of(candidate);
        while (slice_.improve && going(kImprovingShare)) improve_window();
        const bool small = market_.sites() <= 2 * params_.stress_window;
        const bool proved = state_.proved() && state_.play->plan == play_.plan;
        while (!proved && going(1 - (small ? kSmallProvingShare * !slice_.improve : kProvingShare)))
            look(least_looked_at());
        if (!differing_sites(first, play_).empty()) {
            play_ = stress_.certify(play_);
            const bool kinder =
                play_.plan == first.plan && play_.leader_profit > first.leader_profit;
            if (!play_.exact || kinder) play_ = first;
        }
        // One node of a large market's proof would make a short first slice many times longer.
        const auto least = fresh ? -1 : std::int64_t(kProvingShare * double(slice_.work));
        prove(std::max(slice_.work - report_.work, least));
        report_.best = state_.play = play_;
        return report_;
    }

  private:
    bool going(double share) {
        return double(report_.work) < share * double(slice_.work) &&
               play_.leader_profit > slice_.enough && !deadline_.expired();
    }

    // A plan that is new to this search is first tried at the lowest costs.
    void begin() {
        std::ranges::fill(state_.looks, 0);
        if (!play_.exact) play_ = stress_.certify(play_);
        WorstCase solver(market_, 0, deadline_);
        const Play lowest = solver.at_lowest(play_, 100);
        report_.work += solver.work();
        if (lowest.exact && lowest.leader_profit < play_.leader_profit) play_ = lowest;
    }

    // Goes on with the proof. A node that was pruned stays so while the plan is the same, since the
    // least profit found can only fall.
    void prove(std::int64_t work) {
        WorstCase solver(market_, random_.next(), deadline_);
        const bool same =
            state_.proving == play_.plan && state_.play && state_.play->plan == play_.plan;
        if (same && state_.play->leader_profit < play_.leader_profit) play_ = *state_.play;
        if (!same) state_.proving = play_.plan, state_.open = {solver.root(play_)};
        solver.search(play_, state_.open, slice_.enough, follower::WorkLimit::kEndless, work);
        report_.work += solver.work();
    }

    // Mostly near the Leader's own stores, where there is something to lose.
    int least_looked_at() {
        const Sites& stores = play_.plan.open;
        const auto draw = [&] {
            return stores.empty() || random_.below(4) == 0 ? random_.below(market_.sites())
                                                           : random_.pick(stores);
        };
        int centre = draw();
        for (int tries = 0; tries < 8; ++tries) {
            if (const int other = draw(); state_.looks[other] < state_.looks[centre])
                centre = other;
        }
        return centre;
    }

    void look(int centre) {
        const int looks = state_.looks[centre]++;
        play_ = stress_.look(play_, centre, std::sqrt(1.0 + std::clamp(looks, 0, 1000)));
    }

    // Tries each group of neighbouring sites in which the candidate differs from the play.
    void try_parts_of(const Play& candidate) {
        const std::vector<Use> wanted = uses_of(market_, candidate);
        std::vector<Sites> patches = catchments_.patches(uses_of(market_, play_), wanted);
        if (!within_limits(market_, candidate)) return;
        if (market_.follower_limited() || !within_limits(market_, with(patches, wanted, true).plan))
            return void(attempt(candidate));
        for (const Sites& patch : patches) attempt(with({patch}, wanted, false));
    }

    // The play with the candidate's uses in these patches; if `adding`, only with its further
    // stores.
    Play with(const std::vector<Sites>& patches, const std::vector<Use>& wanted,
              bool adding) const {
        Play guess = play_;
        for (const Sites& patch : patches) {
            for (const int site : patch) {
                if (!adding || leads(wanted[site])) set_use(market_, guess, site, wanted[site]);
            }
        }
        return guess;
    }

    // Keeps a change of plan if it earns more in the worst case that windows around it find. What
    // they find may also harm the present plan, which is then told so.
    bool attempt(Play guess) {
        if (guess.plan == play_.plan || !within_limits(market_, guess) || deadline_.expired())
            return false;
        settle(market_, guess);
        const Sites changed = differing_sites({play_.plan, {}, {}}, {guess.plan, {}, {}});
        std::optional<Play> tried = stress_.check(guess, differing_sites(play_, guess));
        const int looks = std::min<int>(kMostLooks + int(changed.size()),
                                        2 + kLooksPerChange * int(changed.size()));
        for (int count = 0; tried && count < looks && tried->leader_profit > play_.leader_profit;
             ++count) {
            const int centre = changed[count % changed.size()];
            tried = stress_.look(*tried, centre, 1);
            if (tried->leader_profit <= play_.leader_profit) look(centre);
        }
        if (!tried || tried->leader_profit <= play_.leader_profit || deadline_.expired())
            return false;
        play_ = *tried;
        for (const int site :
             catchments_.around(changed, params_.stress_window + int(changed.size()), random_))
            state_.looks[site] = 0;
        return true;
    }

    void improve_window() {
        const int centre = random_.below(market_.sites());
        const Subgame game =
            stress_.window(play_, {&centre, 1}, int(kWindowGrowth * params_.stress_window));
        for (int count = 0; count <= kSingleMoves; ++count) {
            const Play guess = count == 0 ? annealed(game) : single_move(game);
            ++report_.iterations;
            if (guess.plan == game.play.plan || !within_limits(game.market, guess)) continue;
            const Money present = game.play.leader_profit;
            const Play found = stress_.attack(game.market, guess, present, params_.stress_nodes);
            if (found.exact && found.leader_profit > present &&
                attempt(game.applied(market_, play_, found)))
                return;
        }
    }

    // Adds, drops or protects a site near the centre, and now and then a second.
    Play single_move(const Subgame& game) {
        const Market& market = game.market;
        Play guess = game.play;
        do {
            const int site = random_.below(std::min<std::size_t>(kNear, game.sites.size()));
            if (!available(market.leader_cost[site])) continue;
            const bool held = std::ranges::binary_search(guess.plan.open, site);
            const bool guarded = std::ranges::binary_search(guess.plan.protected_sites, site);
            const bool protect =
                !guarded && available(market.protection_cost[site]) && random_.below(2) == 0;
            const bool drop = held && !market.required[site] && !(guarded && random_.below(2) == 0);
            set_use(market, guess, site,
                    protect ? Use::kProtected
                    : drop  ? Use::kEmpty
                            : Use::kLeader);
        } while (random_.below(2) == 0);
        return guess;
    }

    // A good plan for the middle of the window at fixed costs that are hard on the Leader: some of
    // the Follower's present stores are dear, and its other moves cost the least or even less.
    Play annealed(const Subgame& game) {
        const double range = double(params_.largest_window) / params_.smallest_window;
        const int movable = int(params_.smallest_window * std::pow(range, random_.unit()));
        Subgame own = cut_subgame(market_, catchments_, play_, game.sites, movable, 1);
        const double margin = kMostMargin * std::max(0.0, 1.3 * random_.unit() - 0.3),
                     dear = random_.unit();
        const auto shift = [](Money& cost, Money spread, double share) {
            cost = std::max<Money>(0, cost + Money(share * double(spread)));
        };
        for (int site = 0; site < std::ssize(own.sites); ++site) {
            const bool theirs =
                std::ranges::binary_search(own.play.opened, site) && random_.unit() < dear;
            shift(own.market.follower_cost[site], own.market.opening_spread[site],
                  theirs ? 1 : -margin);
            shift(own.market.closing_cost[site], own.market.closing_spread[site], -margin);
        }
        const Catchments catchments(own.market);
        Report found;
        const double scale = site_worth(market_, int(play_.plan.open.size() + play_.opened.size()));
        const Memory memory;
        Annealer(own.market, catchments, params_, memory, found, random_.next(), deadline_)
            .rework(own.play, kAnnealingMoves * std::min(movable, market_.sites()), scale);
        report_.count(found);
        report_.work += own.work;
        Play guess = game.play;
        const std::vector<Use> uses = uses_of(own.market, found.best.value_or(own.play));
        for (int site = 0; found.best && site < std::min(movable, int(own.sites.size())); ++site)
            set_use(game.market, guess, site, uses[site]);
        return guess;
    }

    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    RobustState& state_;
    const RobustSlice& slice_;
    Deadline& deadline_;
    Random random_;
    Report report_;
    WindowStress stress_;
    Play play_;
};

}  // namespace

Report robust_search(const Subproblem& subproblem, const Params& params, RobustState& state,
                     const RobustSlice& slice, Deadline& deadline) {
    const Market& market = subproblem.market;
    check_moves(market, slice.incumbent);
    for (const Play& candidate : slice.candidates) check_moves(market, candidate);
    if (state.play) check_moves(market, *state.play);
    if (state.proving) check_plan(market, *state.proving);
    for (const auto& node : state.open)
        follower::check_node(market, state.proving.value_or(Plan()), node);
    return RobustSearch(subproblem, params, state, slice, deadline).run();
}

}  // namespace unfairloc::leader

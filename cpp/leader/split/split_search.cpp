#include "leader/split/split_search.hpp"

#include <algorithm>

#include "follower/branch.hpp"
#include "follower/split/tree.hpp"
#include "leader/split/window_game.hpp"
#include "model/random.hpp"
#include "model/union_find.hpp"

namespace unfairloc::leader {
namespace {

constexpr std::size_t kAnsweringSites = 10;  // around a change
constexpr std::size_t kNearSites = 8;        // that count as one neighbourhood
constexpr int kTries = 3;                    // of a window's plans
constexpr int kRepairs = 3;                  // steps after a change that did not pay by itself
constexpr double kKicks = 0.3;               // the share of moves that begin with such a change

bool has(const Sites& sites, int site) { return std::ranges::binary_search(sites, site); }

Sites differences(const Plan& some, const Plan& other) {
    Sites found, guarded;
    std::ranges::set_symmetric_difference(some.open, other.open, std::back_inserter(found));
    std::ranges::set_symmetric_difference(some.protected_sites, other.protected_sites,
                                          std::back_inserter(guarded));
    for (const int site : guarded) set_member(found, site, true);
    return found;
}

class SplitSearch {
  public:
    SplitSearch(const Market& market, const SplitSlice& slice, Deadline& deadline)
        : market_(market),
          slice_(slice),
          deadline_(deadline),
          problem_(market),
          random_(slice.seed) {
        for (int site = 0; site < market.sites(); ++site) {
            if (leader_may_move(market, site)) movable_.push_back(site);
        }
    }

    Report run();

  private:
    bool better(const Play& play, const Play& other) const {
        return play.leader_profit > other.leader_profit + market_.orders().tolerance;
    }
    Play answered_nearby(const Play& before, const Plan& plan);
    Play answered(const Play& guess);
    std::vector<int> near(const std::vector<int>& centre);
    WindowPlans window_plans(const Play& play, int centre);
    void step(Play& play, int centre);
    void try_change(const Plan& plan);
    void accept(const Play& trial);
    bool move_to(const Play& play);
    void try_proposal(const Plan& proposal);
    void move();

    const Market& market_;
    const SplitSlice& slice_;
    Deadline& deadline_;
    follower::SplitProblem problem_;
    Random random_;
    Sites movable_;
    Play current_;
    bool too_hard_ = false;  // an answer in the whole market was not finished
    Report report_;
};

// Under a limit the Follower may move any of its stores, so they are all in the window.
Play SplitSearch::answered_nearby(const Play& before, const Plan& plan) {
    std::vector<Owner> owners = site_owners(market_, before);
    const Sites changed = differences(before.plan, plan);
    for (const int site : changed) {
        if (has(plan.open, site) || owners[site] == Owner::kLeader)
            owners[site] = has(plan.open, site) ? Owner::kLeader : Owner::kNobody;
    }
    problem_.set_plan(market_, plan);
    std::vector<int> window = problem_.neighbourhood(changed, changed.size() + kAnsweringSites);
    if (market_.follower_limited())
        window.insert(window.end(), before.opened.begin(), before.opened.end());
    follower::SplitEffort effort{deadline_, 5 * follower::root_work(market_)};
    const auto response = follower::solve_window(problem_, window, owners, effort);
    report_.work += effort.work / 2 + market_.pairs();
    return without_losses(market_, follower::play_of(market_, plan, response.owners));
}

Play SplitSearch::answered(const Play& guess) {
    follower::SplitEffort effort{deadline_, 2 * slice_.patience};
    const Play play = without_losses(market_, follower::respond_split(market_, guess, effort));
    report_.work += effort.work / 2;
    ++report_.evaluations;
    report_.offer(play);
    too_hard_ |= !play.exact;
    if (!play.exact) report_.suggest(play);
    return play;
}

std::vector<int> SplitSearch::near(const std::vector<int>& centre) {
    for (auto& site : problem_.sites) site.owners = follower::only(Owner::kNobody);
    for (const int site : movable_) problem_.sites[site].owners |= follower::only(Owner::kLeader);
    report_.work += market_.pairs() / 2;
    return problem_.neighbourhood(centre, std::max(kNearSites, centre.size()));
}

// Under a limit or a budget, a store anywhere may have to make way.
WindowPlans SplitSearch::window_plans(const Play& play, int centre) {
    std::vector<int> centres{centre};
    Plan more = play.plan;
    set_member(more.open, random_.pick(movable_), true);
    if (!within_limits(market_, more)) {
        Sites bought = play.plan.open;
        std::erase_if(bought, [&](int site) {
            return market_.existing[site] || market_.required[site] || site == centre;
        });
        if (!bought.empty()) centres.push_back(random_.pick(bought));
    }
    WindowPlans found = best_in_window(market_, problem_, play, centres);
    report_.work += found.work;
    ++report_.iterations;
    return found;
}

void SplitSearch::step(Play& play, int centre) {
    WindowPlans found = window_plans(play, centre);
    for (int tries = 0; tries < kTries && found.better > 0 && !deadline_.expired(); ++tries) {
        const int at = tries == 0 ? 0 : random_.below(found.better);
        Play trial = answered_nearby(play, found.plans[at]);
        if (better(trial, play)) return void(play = std::move(trial));
        std::swap(found.plans[at], found.plans[--found.better]);
    }
}

void SplitSearch::accept(const Play& trial) {
    if (!better(trial, current_) || deadline_.expired()) return;
    move_to(too_hard_ && !current_.exact ? trial : answered(trial));
}

// An exact play is never given up for an estimate: the search keeps to plans that it can value.
bool SplitSearch::move_to(const Play& play) {
    const bool taken = play.exact == current_.exact ? better(play, current_) : play.exact;
    if (taken) current_ = play;
    return taken;
}

void SplitSearch::try_change(const Plan& plan) {
    const Sites changed = differences(current_.plan, plan);
    if (changed.empty() || !within_limits(market_, plan) || deadline_.expired()) return;
    Play trial = answered_nearby(current_, plan);
    const std::vector<int> centres = near(changed);
    for (int repair = 0; repair < kRepairs && !deadline_.expired(); ++repair)
        step(trial, random_.pick(centres));
    accept(trial);
}

void SplitSearch::try_proposal(const Plan& proposal) {
    if (proposal == current_.plan || move_to(answered({proposal, {}, {}}))) return;
    const Sites changed = differences(current_.plan, proposal);
    UnionFind linked(market_.sites());
    for (const int site : changed) {
        for (const int other : near({site})) {
            if (has(changed, other)) linked.join(site, other);
        }
    }
    for (const Sites& patch : linked.sets()) {
        if (!has(changed, patch[0])) continue;
        Plan plan = current_.plan;
        for (const int site : patch) {
            set_member(plan.open, site, has(proposal.open, site));
            set_member(plan.protected_sites, site, has(proposal.protected_sites, site));
        }
        try_change(plan);
    }
}

// A kick takes one of the window's next best plans, or opens much of the window: it is easier to
// thin out a town that is held than to win one store by store.
void SplitSearch::move() {
    const int centre = random_.pick(movable_);
    if (random_.unit() > kKicks) {
        Play trial = current_;
        step(trial, centre);
        return accept(trial);
    }
    Plan plan = current_.plan;
    if (random_.below(2)) {
        for (const int site : near({centre}))
            set_member(plan.open, site, has(plan.open, site) || random_.below(4));
    }
    if (plan == current_.plan || !within_limits(market_, plan)) {
        const WindowPlans found = window_plans(current_, centre);
        if (!found.plans.empty()) plan = random_.pick(found.plans);
    }
    try_change(plan);
}

Report SplitSearch::run() {
    const auto &best = slice_.best, &estimate = slice_.estimate;
    current_ = best ? *best : answered(estimate.value_or(Play{baseline_plan(market_), {}, {}}));
    if (best && estimate && better(*estimate, *best)) move_to(answered(*estimate));
    for (const Plan& proposal : slice_.proposals) try_proposal(proposal);
    const std::int64_t end = report_.work + slice_.work;
    while (!movable_.empty() && report_.iterations < slice_.moves && report_.work < end &&
           !deadline_.expired())
        move();
    if (movable_.empty()) report_.iterations = slice_.moves;
    if (!current_.exact) {
        current_.follower_bound = market_.most_follower_revenue();
        report_.estimate = current_;
    }
    return report_;
}

}  // namespace

Report search_split(const Market& market, const SplitSlice& slice, Deadline& deadline) {
    for (const auto& play : {slice.best, slice.estimate}) {
        if (play) check_moves(market, *play);
    }
    for (const Plan& plan : slice.proposals) check_plan(market, plan);
    return SplitSearch(market, slice, deadline).run();
}

}  // namespace unfairloc::leader

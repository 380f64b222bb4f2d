#include "leader/search/greedy.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>
#include <stdexcept>

#include "leader/search/lns.hpp"
#include "leader/search/surrogate.hpp"

namespace unfairloc::leader {
namespace {

// So many of the sites that look best are valued. The surrogate overlooks some closings, so up to
// the larger number are valued while its estimates are above the best play.
constexpr std::size_t kValued = 6, kMostValued = 48;
constexpr std::int64_t kRoots = 30;  // of the Follower's work on each

// A window values a few of the sites near its centre. A step surveys about so many in all.
constexpr int kNearCentre = 24, kPerWindow = 8, kSurveyed = 250;

}  // namespace

void GreedyState::check(const Market& market) const {
    check_counts({misses, work});
    const auto known = [&](int site) { return site >= 0 && site < market.sites(); };
    const auto modest = [&](const std::optional<Money>& gain) {
        return !gain || (*gain >= -kUnavailable && *gain <= kUnavailable);
    };
    if (!std::ranges::all_of(surveyed, known) || !std::ranges::all_of(gains, modest) ||
        (!gains.empty() && std::ssize(gains) != market.sites()))
        throw std::invalid_argument("a search does not belong to this instance");
}

Greedy::Greedy(const Subproblem& subproblem, const Params& params, GreedyState& state,
               Report& report, std::uint64_t seed, Deadline& deadline)
    : market_(subproblem.market),
      catchments_(subproblem.catchments()),
      params_(params),
      state_(state),
      report_(report),
      deadline_(deadline),
      random_(seed) {}

Sites Greedy::new_stores() const {
    Sites sites = report_.best->plan.open;
    std::erase_if(sites,
                  [&](int site) { return market_.existing[site] || market_.required[site]; });
    return sites;
}

bool Greedy::exhausted() const { return state_.misses > std::ssize(new_stores()); }

bool Greedy::may_add(int site) const {
    if (!available(market_.leader_cost[site]) || market_.existing[site] ||
        std::ranges::binary_search(report_.best->plan.open, site))
        return false;
    Plan plan = base_.plan;
    set_member(plan.open, site, true);
    return within_limits(market_, plan);
}

Sites Greedy::existing_among(const Sites& sites) const {
    Sites found;
    std::ranges::copy_if(sites, std::back_inserter(found), [&](int site) {
        return market_.existing[site] && available(market_.leader_cost[site]);
    });
    return found;
}

// The Follower's answer once the Leader has these sites too.
Play Greedy::value(follower::Responder& responder, const Market& market, std::vector<Use> uses,
                   const Sites& added) {
    for (const int site : added) uses[site] = leads(uses[site]) ? uses[site] : Use::kLeader;
    const follower::WorkLimit limit{kRoots * follower::root_work(market)};
    const Play answer = responder.respond_from(moves_of(market, uses), limit, deadline_);
    report_.work += responder.work() + market.pairs();
    ++report_.evaluations;
    return without_losses(market, answer);
}

Greedy::Ranking Greedy::rank_by_surrogate() {
    const Archive archive;
    Surrogate surrogate(market_, catchments_, archive);
    surrogate.load(uses_of(market_, base_));
    Ranking ranking;
    for (int site = 0; site < market_.sites() && !deadline_.expired(); ++site) {
        if (!may_add(site)) continue;
        surrogate.change({{site, Use::kLeader}});
        const double violation = surrogate.assess(false, 1, double(report_.value()));
        if (violation < double(kMaxTotal))
            ranking.emplace_back(surrogate.state().leader_profit() - Money(violation), site);
        surrogate.discard();
    }
    report_.work += surrogate.work();
    return ranking;
}

// What a site gains changes only near the stores that have come or gone.
void Greedy::forget_gains() {
    state_.gains.resize(market_.sites());
    Sites changed;
    const Sites stores = new_stores();
    std::ranges::set_symmetric_difference(stores, state_.surveyed, std::back_inserter(changed));
    for (const int store : changed) {
        for (const int site : catchments_.around({&store, 1}, params_.check_sites / 2, random_))
            state_.gains[site].reset();
    }
    state_.surveyed = stores;
}

// Values some sites near the centre exactly, with the rest of the play frozen. Returns how many.
int Greedy::survey(int centre) {
    const Sites window = catchments_.around({&centre, 1}, params_.check_sites, random_);
    const Subgame game = cut_subgame(market_, catchments_, base_, window, int(window.size()), 1);
    report_.work += game.work;
    follower::Responder responder(game.market);
    Sites added = existing_among(window);
    for (int& site : added) site = int(std::ranges::find(window, site) - window.begin());
    const std::vector<Use> uses = uses_of(game.market, game.play);
    const Money without = value(responder, game.market, uses, added).leader_profit;
    int count = 0;
    for (int at = 0; at < std::min(kNearCentre, int(window.size())) && count < kPerWindow; ++at) {
        if (state_.gains[window[at]] || !may_add(window[at]) || deadline_.expired()) continue;
        added.push_back(at);
        state_.gains[window[at]] =
            value(responder, game.market, uses, added).leader_profit - without;
        added.pop_back();
        ++count;
    }
    return count;
}

Greedy::Ranking Greedy::rank_by_windows() {
    forget_gains();
    Sites sites(market_.sites());
    std::iota(sites.begin(), sites.end(), 0);
    for (std::size_t at = 1; at < sites.size(); ++at)
        std::swap(sites[at], sites[random_.below(at + 1)]);
    std::erase_if(sites, [&](int site) { return !may_add(site); });
    int count = 0;
    Ranking ranking;
    for (const int site : sites) {
        if (!state_.gains[site] && count < kSurveyed && !deadline_.expired()) count += survey(site);
    }
    for (const int site : sites) {
        if (const auto gain = state_.gains[site];
            gain && base_.leader_profit + *gain > report_.value())
            ranking.emplace_back(base_.leader_profit + *gain, site);
    }
    return ranking;
}

// A new store may save existing ones near it that the Follower closed, so those are tried again
// with it. The surrogate cannot see that. A window can, but not a Follower under a limit, which may
// bring a store from anywhere.
bool Greedy::step() {
    const Money before = report_.value();
    const std::int64_t work = report_.work;
    follower::Responder responder(market_);
    base_ = *report_.best;
    if (state_.misses > 0) {
        std::vector<Use> uses = uses_of(market_, base_);
        uses[new_stores()[state_.misses - 1]] = Use::kEmpty;
        base_ = value(responder, market_, std::move(uses), {});
    }
    const bool local =
        !market_.follower_limited() && std::ranges::any_of(market_.closing_cost, available);
    Ranking ranking = local ? rank_by_windows() : rank_by_surrogate();
    std::ranges::sort(ranking, std::greater());
    ranking.resize(std::min(ranking.size(), local ? kValued : kMostValued));
    for (std::size_t valued = 0; const auto& [estimate, site] : ranking) {
        const bool enough = (local || valued++ >= kValued) && estimate <= report_.value();
        if (enough || deadline_.expired()) break;
        Sites added = existing_among(catchments_.around({&site, 1}, params_.check_sites, random_));
        added.push_back(site);
        const Play play = value(responder, market_, uses_of(market_, base_), added);
        if (local) state_.gains[site] = play.leader_profit - base_.leader_profit;
        report_.offer(play);
    }
    state_.work += report_.work - work;
    state_.misses = report_.value() > before ? 0 : state_.misses + 1;
    return report_.value() > before;
}

}  // namespace unfairloc::leader

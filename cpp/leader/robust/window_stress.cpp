#include "leader/robust/window_stress.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace unfairloc::leader {
namespace {

using follower::WorstCase;

// The Follower's work, in roots. At a response's own corner it wins by far, and is quick to prove.
constexpr double kProposalRoots = 0.3, kWindowRoots = 5, kCertificateRoots = 3000;
constexpr double kSmallest = 0.5, kLargest = 2.5;  // windows, as multiples of the usual size
constexpr double kCheckGrowth = 2.5;
constexpr int kNodesPerCorner = 3;  // a random corner is tried for so many nodes
constexpr int kClosingEffort = 10;  // times the usual nodes, in asking whether a store can fall

}  // namespace

bool closable(const Market& market, const Plan& plan, int site) {
    return available(market.closing_cost[site]) && std::ranges::binary_search(plan.open, site) &&
           !std::ranges::binary_search(plan.protected_sites, site);
}

Sites differing_sites(const Play& one, const Play& other) {
    Sites found;
    const auto add = [&](const Sites& a, const Sites& b) {
        std::ranges::set_symmetric_difference(a, b, std::back_inserter(found));
    };
    add(one.plan.open, other.plan.open), add(one.plan.protected_sites, other.plan.protected_sites);
    add(one.closed, other.closed), add(one.opened, other.opened);
    std::ranges::sort(found);
    found.erase(std::ranges::unique(found).begin(), found.end());
    return found;
}

WindowStress::WindowStress(const Market& market, const Catchments& catchments, const Params& params,
                           Report& report, Random& random, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      params_(params),
      report_(report),
      random_(random),
      deadline_(deadline) {}

// Under its limit the Follower may give up any of its stores for one here.
Subgame WindowStress::window(const Play& play, std::span<const int> centres, int size) {
    Sites sites = catchments_.around(centres, std::max(size, int(centres.size())), random_);
    for (const int site : market_.follower_limited() ? play.opened : Sites()) {
        if (!market_.rival[site] && std::ranges::count(sites, site) == 0) sites.push_back(site);
    }
    const int movable = int(sites.size());
    Subgame game = cut_subgame(market_, catchments_, play, std::move(sites), movable, 1);
    report_.work += game.work;
    return game;
}

Play WindowStress::attack(const Market& market, const Play& guess, Money enough,
                          std::int64_t nodes) {
    WorstCase solver(market, random_.next(), deadline_);
    Play worst = solver.at_corner(guess, kWindowRoots);
    const auto going = [&] { return worst.exact && worst.leader_profit > enough; };
    solver.node_roots = kProposalRoots;
    const auto keep = [&](Play play) {
        if (!play.exact && play.leader_profit < worst.leader_profit)
            play = solver.at_corner(play, kWindowRoots);
        if (play.exact && play.leader_profit < worst.leader_profit) worst = play;
    };
    if (going()) keep(solver.at_lowest(worst, kProposalRoots));
    for (; nodes > 0 && going() && !deadline_.expired(); nodes -= kNodesPerCorner + 1) {
        // Every other dive insists on closing one of the stores at the centre.
        const int site = int(std::pow(random_.unit(), 2) * (market.sites() - 1));
        const auto store = std::ranges::lower_bound(worst.plan.open, site);
        const bool insists = random_.below(2) == 0 && store != worst.plan.open.end() &&
                             closable(market, worst.plan, *store);
        std::vector<WorstCase::Node> open = {solver.root(worst, insists ? *store : -1)};
        const Money before = worst.leader_profit;
        solver.search(worst, open, enough, kNodesPerCorner + nodes / 4);
        if (open.empty() && !insists) break;
        if (going()) keep(solver.at_random(worst, kProposalRoots));
        if (worst.leader_profit < before) nodes += kNodesPerCorner;
    }
    report_.work += solver.work();
    ++report_.evaluations;
    return worst;
}

Play WindowStress::look(const Play& play, int centre, double effort) {
    const double size = params_.stress_window * kSmallest *
                        std::pow(std::min(kLargest / kSmallest, 1.5 + effort), random_.unit());
    const Subgame game = window(play, {&centre, 1}, int(size));
    const Play found = attack(game.market, game.play, -kUnavailable, params_.stress_nodes);
    if (!found.exact || found.leader_profit >= game.play.leader_profit) return play;
    const Play guess = game.applied(market_, play, found);
    const std::optional<Play> checked = check(guess, differing_sites(play, guess));
    return checked && checked->leader_profit < play.leader_profit ? *checked : play;
}

std::optional<Play> WindowStress::check(const Play& guess, std::span<const int> centres) {
    const int size = std::max(int(kCheckGrowth * params_.stress_window), 3 * int(centres.size()));
    if (market_.follower_limited() || size >= market_.sites()) {
        const Play play = certify(guess);
        return play.exact ? std::optional(play) : std::nullopt;
    }
    const Subgame game = window(guess, centres, size);
    WorstCase solver(game.market, 0, deadline_);
    const Play answer = solver.at_corner(game.play, 3 * kWindowRoots);
    report_.work += solver.work();
    return answer.exact ? std::optional(game.applied(market_, guess, answer)) : std::nullopt;
}

Play WindowStress::certify(const Play& guess) {
    WorstCase solver(market_, 0, deadline_);
    const Play play = solver.at_corner(guess, kCertificateRoots);
    report_.work += solver.work();
    return play;
}

std::optional<Play> WindowStress::closing_of(const Play& play, int site, bool& decided) {
    decided = !closable(market_, play.plan, site);
    if (decided) return std::nullopt;
    // First near by, where a search is sharp; then as far as a city's stores fall together.
    for (const double growth : {1.0, kLargest}) {
        const bool whole = market_.sites() <= growth * params_.stress_window;
        const std::optional<Subgame> game =
            whole ? std::nullopt
                  : std::optional(window(play, {&site, 1}, int(growth * params_.stress_window)));
        WorstCase solver(game ? game->market : market_, random_.next(), deadline_);
        const Play& start = game ? game->play : play;
        std::vector<WorstCase::Node> open = {solver.root(start, game ? 0 : site)};
        const int nodes = params_.stress_nodes * (growth == 1 && whole ? kClosingEffort : 1);
        std::optional<Play> found = solver.closing_of(start, game ? 0 : site, open, nodes);
        report_.work += solver.work();
        if (found && game) found = certify(game->applied(market_, play, *found));
        const bool falls = found && found->exact && std::ranges::binary_search(found->closed, site);
        decided = falls || (whole && open.empty());
        if (falls || whole) return falls ? found : std::nullopt;
    }
    return std::nullopt;
}

}  // namespace unfairloc::leader

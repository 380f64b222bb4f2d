#include "leader/search/lns.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "leader/search/annealer.hpp"

namespace unfairloc::leader {
namespace {

// Around the sites at which the Leader moves lies a ring in which only the Follower does.
constexpr double kRingGrowth = 1.5, kRingSites = 12;

// Quick windows improve a poor play fastest, and thorough ones a good play. So the effort rises by
// one with every so many moves a site; it multiplies a window's moves, and its fifth root the
// sites.
constexpr double kMovesPerSite = 9, kMovesPerEffort = 400, kMostEffort = 30;

constexpr double kMostSubsidy = 0.5;

constexpr int kDraws = 4;  // of a centre, of which the least visited is taken

// As shares of a site's worth: what a window may lose on average, and how far the play of a hundred
// sites may stray below the incumbent.
constexpr double kSetback = 0.03, kDrift = 1.0;

// The best plans leave the Follower many deviations that just fail, which are slow to rule out.
// Changes are kept only if their check ends within a limit, which keeps the whole plan easy enough
// to certify. It rises while a certificate is a small share of the search so far, and falls when
// one is a large share.
constexpr double kFewestRoots = 1.5, kMostRoots = 20;
constexpr double kQuickShare = 0.05, kSlowShare = 0.15;
constexpr std::int64_t kLeastCheckWork = 6'000'000;
constexpr std::int64_t kRefutedRoots = 2, kCertificateRoots = 100;
constexpr std::int64_t kWorkPerCertificate = 6;  // between two, in multiples of the last

}  // namespace

void check_counts(std::initializer_list<std::int64_t> counts) {
    if (std::min(counts) < 0 || std::max(counts) > std::int64_t{1} << 56)
        throw std::invalid_argument("a search's counts are out of range");
}

void LnsState::check(const Market& market) const {
    if (current) check_moves(market, *current);
    if (!visits.empty() && std::ssize(visits) != market.sites())
        throw std::invalid_argument("a search does not belong to this instance");
    check_counts({moves, certificate_work, failed_certificates});
    if (!(discount > 0 && discount <= 1 && check_roots > 0 && check_roots <= kMostRoots))
        throw std::invalid_argument("a search's settings are out of range");
}

Lns::Lns(const Subproblem& subproblem, const Params& params, LnsState& state, CutPool& cuts,
         Report& report, Deadline& deadline)
    : market_(subproblem.market),
      catchments_(subproblem.catchments()),
      params_(params),
      state_(state),
      cuts_(cuts),
      report_(report),
      deadline_(deadline),
      scale_(site_worth(market_, int(report.best->plan.open.size() + report.best->opened.size()))) {
    state.visits.resize(market_.sites());
    go_to(state.current.value_or(*report.best));
}

void Lns::go_to(const Play& play) {
    uses_ = uses_of(market_, play);
    state_.current = play;
}

// Whether the limit or the budget leaves no room for a few more sites.
bool Lns::crowded() const {
    if (market_.leader_limit >= market_.sites() && !available(market_.leader_budget)) return false;
    const auto [count, spent] = usage(market_, state_.current->plan);
    const int room = 1 + count / 50;
    return count + room > market_.leader_limit ||
           spent + spent / std::max<Money>(1, count) * room > market_.leader_budget;
}

int Lns::draw_centre(Random& random) {
    int centre = random.below(market_.sites());
    for (int tries = 1; tries < kDraws; ++tries) {
        const int other = random.below(market_.sites());
        if (state_.visits[other] < state_.visits[centre]) centre = other;
    }
    for (const int site : catchments_.around({&centre, 1}, params_.smallest_window, random))
        ++state_.visits[site];
    return centre;
}

// While a limit binds, windows see the Leader's revenue at a growing discount. The weakest sites
// then go, and make room for better ones elsewhere. A subsidy does the opposite: what is left to
// the Follower is hard to win back, so a fresh start first learns to hold a market with few sites.
double Lns::revenue_weight() const {
    const double subsidy = state_.subsidy - state_.fading * double(state_.moves);
    const bool fits = market_.total() < kMaxTotal / 2;
    return state_.discount * (fits && subsidy > 0 ? 1 + std::min(subsidy, kMostSubsidy) : 1);
}

void Lns::improve_window(std::uint64_t seed, std::int64_t earlier_work) {
    const double step = 1 - std::min(0.02, 3.0 / market_.sites());
    state_.discount = std::clamp(state_.discount * (crowded() ? step : 1 / step), 0.05, 1.0);
    Random random(seed);
    const int centre = draw_centre(random);
    const auto setback = Money(-kSetback * scale_ * std::log(random.unit()));
    const Changes changes = anneal_window(centre, setback, random);
    attempt(changes, setback, revenue_weight(), state_.check_roots, random);
    if (report_.work - certified_at_ >= kWorkPerCertificate * state_.certificate_work)
        certify(earlier_work);
}

Changes Lns::anneal_window(int centre, Money setback, Random& random) {
    const double effort =
        std::min(kMostEffort, 1 + double(state_.moves) / (kMovesPerEffort * market_.sites()));
    const double range = double(params_.largest_window) / params_.smallest_window;
    const double movable =
        std::pow(effort, 0.2) * params_.smallest_window * std::pow(range, random.unit());
    Sites sites = catchments_.around({&centre, 1}, int(kRingGrowth * movable + kRingSites), random);
    const auto moves =
        std::int64_t(effort * kMovesPerSite * std::min(movable, double(sites.size())));
    const Subgame game = cut_subgame(market_, catchments_, *state_.current, std::move(sites),
                                     int(movable), revenue_weight());
    const Catchments catchments(game.market);
    Memory memory;
    memory.record = game.play.leader_profit - setback;
    Report found;
    Annealer(game.market, catchments, params_, memory, found, random.next(), deadline_)
        .rework(game.play, moves, scale_);
    state_.moves += moves;
    report_.count(found);
    report_.work += game.work;
    const bool changed = found.value() >= memory.record && found.best->plan != game.play.plan;
    return changed ? game.changes(*found.best) : Changes();
}

// Keeps the changes, with the Follower's answer to them, if that is proved in the wider window and
// leaves the Leader little worse off.
void Lns::attempt(const Changes& changes, Money setback, double weight, double roots,
                  Random& random) {
    if (changes.empty() || deadline_.expired()) return;
    Sites wide;
    for (const auto& [site, use] : changes) wide.push_back(site);
    wide = catchments_.around(wide, std::max(params_.check_sites, 2 * int(wide.size())), random);
    if (market_.follower_limited()) {  // it may give up a site anywhere
        wide.resize(market_.sites());
        std::iota(wide.begin(), wide.end(), 0);
    }
    const Subgame game =
        cut_subgame(market_, catchments_, *state_.current, wide, int(wide.size()), weight);
    report_.work += game.work;
    std::vector<Use> uses = uses_of(game.market, game.play);
    for (const auto& [site, use] : changes)
        uses[std::ranges::find(wide, site) - wide.begin()] = use;
    const Play guess = moves_of(game.market, uses);
    if (!within_limits(game.market, guess)) return;
    const Money least = game.play.leader_profit - setback;
    if (Play hoped = guess; settle(game.market, hoped), hoped.leader_profit < least) return;

    const std::int64_t root = follower::root_work(game.market);
    const auto limit =
        state_.dense ? root : std::max(kLeastCheckWork, std::int64_t(roots * double(root)));
    follower::Responder responder(game.market);
    const Play answer = without_losses(
        game.market, responder.respond_from(guess, {limit, kRefutedRoots * root}, deadline_));
    ++report_.evaluations;
    report_.work += responder.work();
    if (answer.exact && answer.leader_profit >= least) commit(game.changes(answer));
}

void Lns::commit(const Changes& changes) {
    std::vector<Use> uses = uses_;
    for (const auto& [site, use] : changes) uses[site] = use;
    Play play = moves_of(market_, uses);
    if (!within_limits(market_, play)) return;
    settle(market_, play);
    report_.work += 10 * market_.customers();
    const double drift = kDrift * scale_ * std::sqrt(market_.sites() / 100.0);
    const bool astray = revenue_weight() == 1 && !state_.dense &&
                        double(report_.value() - play.leader_profit) > drift &&
                        play.leader_profit < state_.current->leader_profit;
    go_to(astray ? *report_.best : play);
}

void Lns::certify(std::int64_t earlier_work) {
    if (state_.current->leader_profit <= report_.value()) return;
    const Play guess = *state_.current;
    const std::int64_t limit = kCertificateRoots * follower::root_work(market_)
                               << std::min<std::int64_t>(state_.failed_certificates, 16);
    follower::Responder responder(market_);
    const Play answer = responder.respond_from(guess, {limit}, deadline_);
    go_to(without_losses(market_, answer));
    answer.exact ? report_.offer(*state_.current) : report_.suggest(*state_.current);
    ++report_.evaluations;
    certified_at_ = report_.work += state_.certificate_work = responder.work();
    state_.failed_certificates += !answer.exact;
    if (answer.follower_profit > guess.follower_profit) {
        for (Deviation& deviation : deviations_between(market_, guess, answer))
            cuts_.add(std::move(deviation), Violations::capacity(market_));
    }
    const double share = double(responder.work()) / double(earlier_work + report_.work + 1);
    const double factor = !answer.exact || share > kSlowShare ? 0.6 : share < kQuickShare ? 1.1 : 1;
    state_.check_roots = std::clamp(factor * state_.check_roots, kFewestRoots, kMostRoots);
}

// The candidate has a certificate, so its patches get the longest check.
void Lns::graft(const Play& candidate) {
    const std::vector<Use> wanted = uses_of(market_, candidate);
    for (const Sites& patch : catchments_.patches(uses_, wanted)) {
        Changes changes;
        for (const int site : patch) changes.emplace_back(site, wanted[site]);
        Random random(patch.front());
        attempt(changes, 0, 1, kMostRoots, random);
    }
}

}  // namespace unfairloc::leader

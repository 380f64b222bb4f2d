#include "leader/search/windows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "leader/search/walk.hpp"
#include "model/parallel.hpp"

namespace unfairloc::leader {
namespace {

// The Leader moves at between so many sites of a window, and the Follower also in a ring around
// them.
constexpr double kFewestSites = 8, kMostSites = 23;
constexpr double kRingGrowth = 1.5, kRingSites = 12;
constexpr int kCheckedSites = 100;  // of the wider window

// Quick windows improve a poor play fastest, and thorough ones a good play. So the effort rises by
// one with every so many moves a site; it multiplies a window's moves, and its fifth root the
// sites.
constexpr double kMovesPerSite = 9, kMovesPerEffort = 400, kMostEffort = 30;

constexpr int kDraws = 4;  // of a centre, of which the least visited is taken

// As shares of a site's worth: what a window may lose on average, and how far the play of a hundred
// sites may stray below the record.
constexpr double kSetback = 0.03, kDrift = 1.0;

// The best plans leave the Follower many raids that just fail, which are slow to rule out. Changes
// are kept only if their check ends within a patience, which keeps the whole plan easy enough to
// certify. It rises while certificates are quick, and falls when one is slow.
constexpr double kFirstGlances = 3.5, kFewestGlances = 1.5, kMostGlances = 20;
constexpr double kQuickShare = 0.03, kSlowShare = 0.08;  // of the time, for a certificate
constexpr double kUntimedGlances = 500;                  // stand for the time where it has no limit
constexpr std::int64_t kLeastCheckWork = 6'000'000;
constexpr std::int64_t kRefutedGlances = 2, kCertificateGlances = 100;
constexpr std::int64_t kWorkPerMove = 10'000;  // of the Follower's, between certificates

// Without a time limit, so many windows start from the same play, whatever the number of threads.
constexpr int kWindowsPerRound = 4;

bool legal(const Market& market, const Play& play) {
    return within_limits(market, play.plan) &&
           new_openings(market, play.opened) <= market.follower_limit;
}

}  // namespace

WindowSearch::WindowSearch(const Market& market, const Catchments& catchments, Records& records,
                           int threads, bool tangled)
    : market_(market),
      catchments_(catchments),
      records_(records),
      threads_(threads),
      tangled_(tangled),
      check_glances_(kFirstGlances),
      visits_(market.sites()),
      patience_(kCertificateGlances * follower::glance(market)) {
    const Play best = *records.best();
    scale_ = site_worth(market, int(best.plan.open.size() + best.opened.size()));
    go_to(best);
}

void WindowSearch::go_to(const Play& play) {
    uses_ = uses_of(market_, play);
    value_ = play.leader_profit;
}

// Whether the limit or the budget leaves no room for a few more sites.
bool WindowSearch::crowded() const {
    if (market_.leader_limit >= market_.sites() && !available(market_.leader_budget)) return false;
    const auto [count, spent] = usage(market_, moves_of(market_, uses_).plan);
    const int room = 1 + count / 50;
    return count + room > market_.leader_limit ||
           spent + spent / std::max<Money>(1, count) * room > market_.leader_budget;
}

// While a limit binds, windows see the Leader's revenue at a growing discount. The weakest sites
// then go, and make room for better ones elsewhere.
WindowSearch::Window WindowSearch::draw(std::uint64_t seed) {
    const std::lock_guard lock(mutex_);
    const double step = 1 - std::min(0.02, 3.0 / market_.sites());
    discount_ = std::clamp(crowded() ? discount_ * step : discount_ / step, 0.05, 1.0);
    Random random(seed);
    int centre = random.below(market_.sites());
    for (int tries = 1; tries < kDraws; ++tries) {
        if (const int other = random.below(market_.sites()); visits_[other] < visits_[centre])
            centre = other;
    }
    for (const int site : catchments_.around({&centre, 1}, int(kFewestSites), random))
        ++visits_[site];
    const double effort = 1 + double(moves_) / (kMovesPerEffort * market_.sites());
    return {uses_, centre, std::min(effort, kMostEffort), discount_, random};
}

void WindowSearch::rework(Window& window, Deadline& deadline) {
    Random& random = window.random;
    const double size = std::pow(window.effort, 0.2);
    const double movable = size * kFewestSites * std::pow(kMostSites / kFewestSites, random.unit());
    Sites sites =
        catchments_.around({&window.centre, 1}, int(kRingGrowth * movable + kRingSites), random);
    const auto moves =
        std::int64_t(window.effort * kMovesPerSite * std::min(movable, double(sites.size())));
    const Subgame game = cut_subgame(market_, catchments_, window.uses, std::move(sites),
                                     int(movable), window.discount);
    const Catchments catchments(game.market);
    window.setback = Money(-kSetback * scale_ * std::log(random.unit()));
    Lore lore;
    lore.record = game.play.leader_profit - window.setback;
    Records found;
    Walk(game.market, catchments, lore, found, random.next(), deadline)
        .rework(game.play, moves, scale_);
    moves_ += moves;
    records_.iterations += found.iterations;
    records_.evaluations += found.evaluations;
    if (found.value() >= lore.record && found.best()->plan != game.play.plan)
        window.changes = game.changes(*found.best());
}

// Keeps the window's changes, with the Follower's answer to them, if that is proved in the wider
// window and leaves the Leader little worse off.
void WindowSearch::attempt(Window& window, Deadline& deadline) {
    if (window.changes.empty()) return;
    Sites wide;
    for (const auto& [site, use] : window.changes) wide.push_back(site);
    wide = catchments_.around(wide, std::max(kCheckedSites, 2 * int(wide.size())), window.random);
    if (market_.follower_limited()) {  // it may give up a site anywhere
        wide.resize(market_.sites());
        std::iota(wide.begin(), wide.end(), 0);
    }
    for (int tries = 0; tries < 2 && !deadline.expired(); ++tries) {
        const std::vector<Use> seen = (std::lock_guard(mutex_), uses_);
        const Subgame game =
            cut_subgame(market_, catchments_, seen, wide, int(wide.size()), window.discount);
        std::vector<Use> uses = uses_of(game.market, game.play);
        for (const auto& [site, use] : window.changes)
            uses[std::ranges::find(wide, site) - wide.begin()] = use;
        const Play guess = moves_of(game.market, uses);
        if (!legal(game.market, guess)) return;
        const Money least = game.play.leader_profit - window.setback;
        if (Play hoped = guess; settle(game.market, hoped), hoped.leader_profit < least) return;

        const std::int64_t glance = follower::glance(game.market);
        const auto patience =
            tangled_ ? glance
                     : std::max(kLeastCheckWork, std::int64_t(check_glances_ * double(glance)));
        const Play answer = without_losses(
            game.market, follower::Responder(game.market)
                             .respond_from(guess, {patience, kRefutedGlances * glance}, deadline));
        ++records_.evaluations;
        if (!answer.exact || answer.leader_profit < least ||
            commit(game.changes(answer), wide, seen))
            return;
    }
}

// Returns false if another thread has changed a checked site since the uses were seen.
bool WindowSearch::commit(const Changes& changes, const Sites& checked,
                          const std::vector<Use>& seen) {
    const std::lock_guard lock(mutex_);
    if (std::ranges::any_of(checked, [&](int site) { return uses_[site] != seen[site]; }))
        return false;
    std::vector<Use> uses = uses_;
    for (const auto& [site, use] : changes) uses[site] = use;
    Play play = moves_of(market_, uses);
    if (!legal(market_, play)) return true;
    settle(market_, play);
    const double drift = kDrift * scale_ * std::sqrt(market_.sites() / 100.0);
    const bool astray = discount_ == 1 && double(records_.value() - play.leader_profit) > drift &&
                        play.leader_profit < value_;
    go_to(astray ? *records_.best() : play);
    return true;
}

void WindowSearch::certify_if_due(Deadline& deadline) {
    {
        const std::lock_guard lock(mutex_);
        if (value_ <= records_.value() || moves_ < next_certificate_) return;
        next_certificate_ = std::numeric_limits<std::int64_t>::max();  // one thread at a time
    }
    certify(1, deadline);
}

void WindowSearch::certify(int threads, Deadline& deadline) {
    const double began = deadline.elapsed();
    const std::vector<Use> seen = (std::lock_guard(mutex_), uses_);
    follower::Responder responder(market_, threads);
    const Play play = without_losses(
        market_, responder.respond_from(moves_of(market_, seen), {patience_}, deadline));
    ++records_.evaluations;
    play.exact ? records_.offer(play) : records_.suggest(play);
    certifying_seconds_ = deadline.elapsed() - began;

    // What the Follower did better is taken over, also where the play has moved on meanwhile.
    const std::lock_guard lock(mutex_);
    next_certificate_ = moves_ + responder.work() / kWorkPerMove;
    const std::vector<Use> answered = uses_of(market_, play);
    for (int site = 0; site < market_.sites(); ++site) {
        if (answered[site] != seen[site]) uses_[site] = answered[site];
    }
    Play merged = moves_of(market_, uses_);
    settle(market_, merged);
    go_to(legal(market_, merged) ? merged : play);
    const double share =
        std::isfinite(seconds_)
            ? certifying_seconds_ / seconds_
            : double(responder.work()) / (kUntimedGlances * double(follower::glance(market_)));
    const double factor = !play.exact || share > kSlowShare ? 0.6 : share < kQuickShare ? 1.1 : 1;
    check_glances_ = std::clamp(factor * check_glances_, kFewestGlances, kMostGlances);
    if (!play.exact) patience_ = std::min(2 * patience_, kUnavailable);
}

void WindowSearch::run(std::uint64_t seed, std::int64_t moves, Deadline& deadline) {
    if (records_.value() > value_) go_to(*records_.best());
    seconds_ = deadline.remaining();
    const std::int64_t before = moves_;
    std::atomic<std::uint64_t> count = 0;
    const auto next_window = [&] { return draw(Random::mix(seed ^ Random::mix(++count))); };
    const auto going = [&] { return moves_ - before < moves && !deadline.expired(); };
    if (const double limit = deadline.remaining(); std::isfinite(limit)) {
        // The last certificate needs time too.
        Deadline working(deadline, 0.97 * limit);
        run_parallel(threads_, working, [&](int) {
            while (going() &&
                   working.remaining() > std::min(3 * certifying_seconds_, 0.3 * limit)) {
                Window window = next_window();
                rework(window, working);
                attempt(window, working);
                certify_if_due(deadline);
            }
        });
    }
    while (!std::isfinite(deadline.remaining()) && going()) {
        std::vector<Window> windows;
        while (windows.size() < kWindowsPerRound) windows.push_back(next_window());
        for_each_parallel(windows.size(), threads_, deadline,
                          [&](std::size_t at) { rework(windows[at], deadline); });
        for (Window& window : windows) attempt(window, deadline);
        certify_if_due(deadline);
    }
    if (value_ > records_.value()) certify(threads_, deadline);
}

void WindowSearch::graft(const Play& donor, Deadline& deadline) {
    const std::vector<Use> wanted = uses_of(market_, donor);
    for (const Sites& patch : catchments_.patches(uses_, wanted)) {
        Window window{{}, patch.front(), 1, 1, Random(patch.front())};
        for (const int site : patch) window.changes.emplace_back(site, wanted[site]);
        attempt(window, deadline);
    }
    if (value_ > records_.value()) certify(threads_, deadline);
}

}  // namespace unfairloc::leader

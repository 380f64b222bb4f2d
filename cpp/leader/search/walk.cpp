#include "leader/search/walk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace unfairloc::leader {
namespace {

constexpr double kHot = 0.2;  // temperatures, as shares of the landscape's scale
constexpr double kWarm = 0.18;
constexpr double kCold = 0.04;
constexpr double kRepairing = 0.05;
constexpr double kFirstCaution = 2;  // the weight of danger in the score
constexpr double kLastCaution = 6;
constexpr double kLeniency = 5;  // divided by the caution
constexpr double kRegion = 20;   // sites, and up to twice as many
constexpr double kMovesPerRegionSite = 20;
constexpr double kSetback = 0.12;  // what a reworked region may lose on average, and
constexpr double kDrift = 0.5;     // how far polishing may stray below its best, on that scale
constexpr int kMovesPerStep = 16;  // between changes of temperature and looks at the clock
constexpr std::size_t kElite = 6;
constexpr double kStrict = 30;  // the caution with which finished work is compared

}  // namespace

Walk::Walk(const Market& market, const Catchments& catchments, const Lore& lore, Records& records,
           std::uint64_t seed, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      lore_(lore),
      records_(records),
      deadline_(deadline),
      random_(seed),
      archive_(&lore.archive),
      position_(market, catchments, archive_),
      mover_(market, catchments, position_.board(), random_),
      judge_(market, catchments, position_, archive_, records, lore.record(), deadline) {
    position_.threats().add(lore.raids);
    Sites all(market.sites());
    std::iota(all.begin(), all.end(), 0);
    mover_.focus(all);
}

// What one site is worth, roughly: its cost, or else its part of the revenue.
double Walk::landscape_scale() const {
    Money costs = 0, count = 0;
    for (const Money cost : market_.leader_cost) {
        if (available(cost)) costs += cost, ++count;
    }
    const int open = position_.board().leader_sites() + position_.board().follower_sites();
    const double part = double(market_.most_leader_revenue()) / std::max(2, open);
    return 1e-3 + std::max(double(costs) / double(count + 1), 0.4 * part);
}

void Walk::make_moves(double temperature, double caution) {
    for (int move = 0; move < kMovesPerStep; ++move) {
        const double least = position_.score(caution) + temperature * std::log(random_.unit());
        const Changes& changes = mover_.draw();
        if (position_.attempt(changes, caution, least)) judge_.observe(changes.front().first);
    }
    moves_ += kMovesPerStep;
    records_.iterations += kMovesPerStep;
}

// As it cools, danger weighs more and leniency ends, so that the walk ends on a safe plan.
void Walk::anneal(std::int64_t moves, double seconds, double hot, double cold, bool lenient) {
    const double began = deadline_.elapsed();
    for (std::int64_t done = 0; done < moves && !deadline_.expired(); done += kMovesPerStep) {
        const double progress =
            std::max(double(done) / double(moves), (deadline_.elapsed() - began) / seconds);
        if (progress >= 1) break;
        const double temperature = hot * std::pow(cold / hot, progress);
        const bool ending = progress > 0.9;
        const double caution =
            ending ? kStrict : kFirstCaution * std::pow(kLastCaution / kFirstCaution, progress);
        position_.leniency = lenient && progress < 0.95 ? kLeniency / caution : 0;
        if (done % (kMovesPerStep * std::max(16, mover_.focus_size() / 4)) == 0)
            position_.reconsider();
        make_moves(temperature, caution);
    }
    position_.leniency = 0;
    if (!deadline_.expired()) position_.reconsider();
}

// Removes what danger is left, by a few moves around each site in danger, at a rising price.
void Walk::repair() {
    const double temperature = kRepairing * landscape_scale();
    double caution = 10;
    for (int failures = 0; position_.danger() > 0 && failures < 8 && !deadline_.expired();) {
        const int site = position_.threats().endangered(random_);
        if (site < 0) break;  // only the archive objects
        const std::span<const int> around = catchments_.neighbours(site);
        mover_.focus(around.first(std::min<std::size_t>(around.size(), 16 + 4 * failures)));
        const double before = position_.danger();
        for (int step = 0; step < 10; ++step) make_moves(temperature, caution);
        if (position_.danger() >= before || random_.below(8) == 0) ++failures, caution *= 3;
    }
    judge_.observe(random_.below(market_.sites()));
}

void Walk::return_to_best(double tolerance) {
    if (!judge_.best() || deadline_.expired() ||
        double(judge_.best()->leader_profit) <= position_.score(kStrict) + tolerance)
        return;
    position_.load(uses_of(market_, *judge_.best()));
}

void Walk::finish() {
    // What the judge finds wrong is mended, and judged again.
    for (int round = 0; round < 3; ++round) {
        repair();
        if (judge_.conclude()) break;
    }
    repair();
    return_to_best();
    findings_.push_back({position_.board().play(), position_.score(kStrict)});
}

void Walk::roam(const std::optional<Play>& start, bool dense, std::int64_t moves, double seconds) {
    const double density = dense ? 0.3 + 0.4 * random_.unit() : 0.1 * random_.unit();
    position_.load(start ? uses_of(market_, *start) : mover_.scatter(density));
    const double scale = landscape_scale();
    const bool lenient = random_.unit() < (dense ? 0.8 : 0.2);
    anneal(moves, seconds, kHot * scale, kCold * scale, lenient);
    finish();
}

// Around each site where the donor differs, tries ever larger patches of it.
void Walk::graft(const Play& donor, double end) {
    const std::vector<Use> wanted = uses_of(market_, donor);
    const Board& board = position_.board();
    Changes changes;
    for (int centre = 0; centre < market_.sites(); ++centre) {
        if (deadline_.expired() || deadline_.elapsed() >= end) return;
        if (leads(wanted[centre]) == leads(board.use(centre))) continue;
        changes.clear();
        for (const int site : catchments_.neighbours(centre)) {
            if (wanted[site] == board.use(site)) continue;
            changes.emplace_back(site, wanted[site]);
            if (!position_.attempt(changes, kStrict, position_.score(kStrict) + 0.5)) continue;
            judge_.observe(centre);
            break;
        }
    }
}

void Walk::rework_region(std::int64_t moves, double seconds, double scale) {
    const std::vector<Use> before = position_.board().uses();
    const double setback = -kSetback * scale * std::log(random_.unit());
    const double bar = position_.score(kStrict) - setback;
    const int centre = random_.below(market_.sites());
    std::span<const int> region = catchments_.neighbours(centre);
    region = region.first(std::min(region.size(), std::size_t(kRegion * (1 + random_.unit()))));
    mover_.focus(region);
    const bool lenient = random_.unit() < 0.6;
    if (lenient) {
        // The Leader tries to take the region back.
        position_.leniency = kLeniency / kFirstCaution;
        for (const int site : region) {
            if (before[site] == Use::kFollower)
                position_.attempt({{site, Use::kLeader}}, 1, -HUGE_VAL);
        }
    }
    anneal(std::min(moves, std::int64_t(kMovesPerRegionSite * double(region.size()))), seconds,
           kWarm * scale, kCold * scale, lenient);
    for (int round = 0; round < 4 && position_.score(1) > bar; ++round) {
        repair();
        if (position_.score(1) <= bar || judge_.verify(centre)) break;
    }

    // The new shape stays only if it is little worse than the old, by all that is now known.
    const std::vector<Use> after = position_.board().uses();
    const double score = position_.score(kStrict);
    if (after != before && !deadline_.expired()) {
        position_.load(before);
        if (score >= position_.score(kStrict) - setback) position_.load(after);
    }
    repair();
    return_to_best(kDrift * scale);
}

void Walk::polish(std::int64_t moves, double seconds) {
    const double end = deadline_.elapsed() + seconds;
    if (lore_.best) judge_.trust(*lore_.best);
    for (const Lore::Elite& elite : lore_.elite) {
        position_.load(uses_of(market_, elite.play));
        findings_.push_back({elite.play, position_.score(kStrict)});
        if (deadline_.expired()) return;
    }
    position_.load(uses_of(market_, std::ranges::max(findings_, {}, &Lore::Elite::score).play));
    repair();
    return_to_best();
    for (const Lore::Elite& donor : lore_.elite) graft(donor.play, end);
    const double scale = landscape_scale();
    while (moves_ < moves && deadline_.elapsed() < end && !deadline_.expired())
        rework_region(moves - moves_, end - deadline_.elapsed(), scale);
    finish();
}

void Walk::hand_over(Lore& lore) const {
    lore.archive.merge(archive_);
    if (const auto& best = judge_.trusted(); best && best->leader_profit > lore.record())
        lore.best = best;

    const RaidList raids = position_.threats().learnt();
    const std::size_t capacity = Threats::capacity(market_);
    for (auto at = std::min(raids.size(), capacity / 2); at-- > 0;) {
        std::erase(lore.raids, raids[at]);
        lore.raids.push_back(raids[at]);
    }
    if (lore.raids.size() > capacity)
        lore.raids.erase(lore.raids.begin(), lore.raids.end() - capacity);

    for (const Lore::Elite& found : findings_) {
        std::erase_if(lore.elite,
                      [&](const auto& elite) { return elite.play.plan == found.play.plan; });
        lore.elite.push_back(found);
    }
    std::ranges::stable_sort(lore.elite, std::greater(), &Lore::Elite::score);
    if (lore.elite.size() > kElite) lore.elite.resize(kElite);
}

}  // namespace unfairloc::leader

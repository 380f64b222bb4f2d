#include "leader/search/walk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace unfairloc::leader {
namespace {

constexpr double kHot = 0.2;  // temperatures, as shares of the landscape's scale
constexpr double kMild = 0.07;
constexpr double kCold = 0.045;
constexpr double kRepairing = 0.05;
constexpr double kFirstCaution = 2.0;  // the weight of danger in the score
constexpr double kLastCaution = 6.0;
constexpr double kLeniency = 5.0;                          // divided by the caution
constexpr double kLenientShare = 0.7, kDenseShare = 0.25;  // of the windows
constexpr int kMovesPerStep = 16;  // between changes of temperature and looks at the clock
constexpr double kStrict = 30;     // the caution with which finished work is compared

}  // namespace

double site_worth(const Market& market, int open_sites) {
    Money costs = 0, count = 0;
    for (const Money cost : market.leader_cost) {
        if (available(cost)) costs += cost, ++count;
    }
    const double part = double(market.most_leader_revenue()) / std::max(2, open_sites);
    return 1e-3 + std::max(double(costs) / double(count + 1), 0.4 * part);
}

Walk::Walk(const Market& market, const Catchments& catchments, const Lore& lore, Records& records,
           std::uint64_t seed, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      records_(records),
      deadline_(deadline),
      random_(seed),
      archive_(&lore.archive),
      position_(market, catchments, archive_),
      mover_(market, catchments, position_.board(), random_),
      judge_(market, position_, archive_, records, lore.record, deadline) {
    position_.threats().add(lore.raids);
}

void Walk::make_moves(double temperature, double caution) {
    for (int move = 0; move < kMovesPerStep; ++move) {
        const double least = position_.score(caution) + temperature * std::log(random_.unit());
        const Changes& changes = mover_.draw();
        if (position_.attempt(changes, caution, least)) judge_.observe();
    }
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
    const double temperature = kRepairing * scale_;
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
    judge_.observe();
}

void Walk::finish() {
    // What the judge finds wrong is mended, and judged again.
    for (int round = 0; round < 3; ++round) {
        repair();
        if (judge_.conclude()) break;
    }
}

void Walk::roam(const std::optional<Play>& start, bool dense, std::int64_t moves, double seconds) {
    const double density = dense ? 0.3 + 0.4 * random_.unit() : 0.1 * random_.unit();
    position_.load(start ? uses_of(market_, *start) : mover_.scatter(density));
    if (scale_ == 0)
        scale_ = site_worth(market_,
                            position_.board().leader_sites() + position_.board().follower_sites());
    anneal(moves, seconds, kHot * scale_, kCold * scale_, random_.unit() < (dense ? 0.8 : 0.2));
    finish();
}

void Walk::rework(const Play& start, std::int64_t moves, double scale) {
    scale_ = scale;
    position_.load(uses_of(market_, start));
    const bool lenient = random_.unit() < kLenientShare;
    if (lenient) {
        // The Leader tries to take the Follower's sites, and now and then many more.
        position_.leniency = kLeniency / kFirstCaution;
        const double density = random_.unit() < kDenseShare ? 0.4 * random_.unit() : 0;
        for (int site = 0; site < market_.sites(); ++site) {
            const Use use = position_.board().use(site);
            if (use == Use::kFollower || (use == Use::kEmpty && random_.unit() < density))
                position_.attempt({{site, Use::kLeader}}, 1, -HUGE_VAL);
        }
    }
    const double warm = kMild * std::pow(kHot / kMild, random_.unit());
    anneal(moves, Deadline::kNever, warm * scale_, kCold * scale_, lenient);
    finish();
}

void Walk::hand_over(Lore& lore) const {
    lore.archive.merge(archive_);
    const RaidList raids = position_.threats().learnt();
    const std::size_t capacity = Threats::capacity(market_);
    for (auto at = std::min(raids.size(), capacity / 2); at-- > 0;) {
        std::erase(lore.raids, raids[at]);
        lore.raids.push_back(raids[at]);
    }
    if (lore.raids.size() > capacity)
        lore.raids.erase(lore.raids.begin(), lore.raids.end() - capacity);
}

}  // namespace unfairloc::leader

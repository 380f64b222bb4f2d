#include "leader/search/annealer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace unfairloc::leader {
namespace {

// Temperatures, as shares of a site's worth: the coolest start in a window, and that of repairs.
constexpr double kMild = 0.07;
constexpr double kRepairing = 0.05;
constexpr double kFirstPenalty = 2.0;  // the weight of violation in the score
constexpr double kLastPenalty = 8.0;
constexpr double kEntryThreshold = 4.0;                     // divided by the penalty
constexpr double kThresholdShare = 0.7, kDenseShare = 0.5;  // of the windows
constexpr int kMovesPerStep = 16;  // between changes of temperature and looks at the clock
constexpr int kWorkPerMove = 100;  // of drawing it, and of marking or undoing the play
constexpr double kStrict = 30;     // the penalty with which finished work is compared

}  // namespace

double site_worth(const Market& market, int open_sites) {
    Money costs = 0, count = 0;
    for (const Money cost : market.leader_cost) {
        if (available(cost)) costs += cost, ++count;
    }
    const double part = double(market.most_leader_revenue()) / std::max(2, open_sites);
    return 1e-3 + std::max(double(costs) / double(count + 1), 0.4 * part);
}

Annealer::Annealer(const Market& market, const Catchments& catchments, const Params& params,
                   const Memory& memory, Report& report, std::uint64_t seed, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      params_(params),
      report_(report),
      deadline_(deadline),
      random_(seed),
      archive_(&memory.archive),
      surrogate_(market, catchments, archive_),
      moves_(market, catchments, surrogate_.state(), random_),
      verifier_(market, surrogate_, archive_, report, memory.record, deadline) {
    surrogate_.violations().load(memory.cuts);
}

void Annealer::make_moves(double temperature, double penalty) {
    for (int move = 0; move < kMovesPerStep; ++move) {
        const double least = surrogate_.score(penalty) + temperature * std::log(random_.unit());
        const Changes& changes = moves_.draw();
        if (surrogate_.attempt(changes, penalty, least)) verifier_.observe();
    }
    report_.iterations += kMovesPerStep;
    report_.work += kMovesPerStep * kWorkPerMove;
}

// As it cools, violation weighs more and the entry threshold goes, so that the run ends on a safe
// plan.
void Annealer::anneal(std::int64_t moves, double work, double hot, bool with_threshold) {
    const double cold = params_.last_temperature * scale_;
    for (std::int64_t done = 0; done < moves && !deadline_.expired(); done += kMovesPerStep) {
        const double progress = std::max(double(done) / double(moves),
                                         double(surrogate_.work() + verifier_.work()) / work);
        if (progress >= 1) break;
        const double temperature = hot * std::pow(cold / hot, progress);
        const bool ending = progress > 0.9;
        const double penalty =
            ending ? kStrict : kFirstPenalty * std::pow(kLastPenalty / kFirstPenalty, progress);
        surrogate_.entry_threshold =
            with_threshold && progress < 0.95 ? kEntryThreshold / penalty : 0;
        if (done % (kMovesPerStep * std::max(16, moves_.focus_size() / 4)) == 0)
            surrogate_.reconsider();
        make_moves(temperature, penalty);
    }
    surrogate_.entry_threshold = 0;
    if (!deadline_.expired()) surrogate_.reconsider();
}

// Removes what violation is left, by a few moves around each site in violation, at a rising price.
void Annealer::repair() {
    const double temperature = kRepairing * scale_;
    double penalty = 10;
    for (int failures = 0; surrogate_.violation() > 0 && failures < 8 && !deadline_.expired();) {
        const int site = surrogate_.violations().violated_site(random_);
        if (site < 0) break;  // only the archive objects
        const std::span<const int> around = catchments_.neighbours(site);
        moves_.focus(around.first(std::min<std::size_t>(around.size(), 16 + 4 * failures)));
        const double before = surrogate_.violation();
        for (int step = 0; step < 10; ++step) make_moves(temperature, penalty);
        if (surrogate_.violation() >= before || random_.below(8) == 0) ++failures, penalty *= 3;
    }
    verifier_.observe();
}

void Annealer::finish() {
    // What the verifier finds wrong is mended, and judged again.
    for (int round = 0; round < 3; ++round) {
        repair();
        if (verifier_.conclude()) break;
    }
    report_.work += surrogate_.work() + verifier_.work();
}

void Annealer::roam(const std::optional<Play>& start, bool dense, std::int64_t moves,
                    std::int64_t work) {
    const double density = dense ? 0.3 + 0.4 * random_.unit() : 0.1 * random_.unit();
    surrogate_.load(start ? uses_of(market_, *start) : moves_.scatter(density));
    if (scale_ == 0)
        scale_ = site_worth(
            market_, surrogate_.state().leader_sites() + surrogate_.state().follower_sites());
    anneal(moves, double(work), params_.first_temperature * scale_,
           random_.unit() < (dense ? 0.8 : 0.2));
    finish();
}

void Annealer::rework(const Play& start, std::int64_t moves, double scale) {
    scale_ = scale;
    surrogate_.load(uses_of(market_, start));
    const bool with_threshold = random_.unit() < kThresholdShare;
    if (with_threshold) {
        // The Leader tries to take the Follower's sites, and now and then many more.
        surrogate_.entry_threshold = kEntryThreshold / kFirstPenalty;
        const double density = random_.unit() < kDenseShare ? 0.4 * random_.unit() : 0;
        for (int site = 0; site < market_.sites(); ++site) {
            const Use use = surrogate_.state().use(site);
            if (use == Use::kFollower || (use == Use::kEmpty && random_.unit() < density))
                surrogate_.attempt({{site, Use::kLeader}}, 1, -HUGE_VAL);
        }
    }
    const double warm = kMild * std::pow(params_.first_temperature / kMild, random_.unit());
    anneal(moves, HUGE_VAL, warm * scale_, with_threshold);
    finish();
}

void Annealer::hand_over(Memory& memory) const {
    memory.archive.merge(archive_);
    memory.cuts = surrogate_.violations().pool();
}

}  // namespace unfairloc::leader

#include "leader/proof/bounder.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace unfairloc::leader {
namespace {

constexpr int kSpan = 10;  // sweeps between reviews of the bound
constexpr int kMostReviews = 50;

// As shares of the gap: what a span must gain for another to follow, from a warm start and from a
// cold one, and how far a start may lie above the inherited bound and still count as warm.
constexpr double kProgress = 0.08, kColdProgress = 0.01, kBehind = 0.02;

constexpr int kRootSeparations = 10, kColdSeparations = 3;
constexpr double kSeparationShare = 0.2;  // of the work below the root
constexpr double kNewRowsPerSite = 0.2;
constexpr double kWorthwhile = 0.0025;  // a new row's violation, as a share of a site's money
constexpr double kHopeless = 15;        // times that: a lesson that loses more is not refitted

// The areas in which raids are sought afresh, and how many a site below the root.
constexpr double kLeastArea = 4, kMostArea = 60, kStartsPerSite = 0.02;

constexpr std::size_t kLessons = 40;
constexpr int kMostOpenings = 16;  // of a response that is tried alone
constexpr int kMargin = 6;         // sites around a lesson's own
constexpr int kLongestRest = 50;

Money rounded_down(double bound) {
    return static_cast<Money>(std::floor(std::clamp(bound, -1e18, 1e18)));
}

}  // namespace

Bounder::Bounder(const Market& market, const Catchments& catchments, Deadline& deadline,
                 const Stakes* stakes, std::uint64_t seed)
    : market_(market),
      catchments_(catchments),
      deadline_(deadline),
      program_(market, stakes),
      writer_(market, catchments, program_),
      sweeper_(program_),
      separator_(market, catchments, program_, sweeper_),
      leading_(market.sites()),
      random_(seed) {}

void Bounder::remember(Deviation deviation) {
    auto slot = std::ranges::find(lessons, deviation.key(),
                                  [](const Lesson& one) { return one.deviation.key(); });
    if (slot == lessons.end()) {
        slot = lessons.size() < kLessons ? lessons.emplace(lessons.end())
                                         : std::ranges::max_element(lessons, {}, &Lesson::misses);
    }
    *slot = {std::move(deviation)};
}

// A raid for each patch in which the plays differ, and the better one as a whole if it is small.
void Bounder::learn(const Play& expected, const Play& better) {
    if (new_openings(market_, better.opened) <= kMostOpenings || market_.follower_limited())
        remember({Deviation::Kind::kAlone, better.opened, {}});
    if (market_.follower_limited()) return;
    const std::vector<Use> uses = uses_of(market_, better);
    for (const Sites& patch : catchments_.patches(uses_of(market_, expected), uses)) {
        Deviation raid{Deviation::Kind::kRaid, {}, {}};
        for (const int site : catchments_.around(patch, 2 * int(patch.size()) + kMargin, random_)) {
            if (uses[site] == Use::kFollower) raid.opened.push_back(site);
            if (!leads(uses[site])) raid.cleared.push_back(site);
        }
        if (!raid.opened.empty()) remember(std::move(raid));
    }
}

// A raid is first fitted to the present solution, and becomes what was found.
bool Bounder::retry(Deviation& deviation, double worthwhile) {
    if (deviation.kind == Deviation::Kind::kRaid) {
        const Sites area =
            catchments_.around(deviation.cleared, int(deviation.cleared.size()) + kMargin, random_);
        const auto found = separator_.propose(area, deviation, kHopeless * worthwhile);
        if (!found || found->gain <= worthwhile) return false;
        deviation = found->raid;
    }
    return add_if_violated(deviation, worthwhile);
}

bool Bounder::write_rows(const Inheritance* inheritance, Domains& narrowed) {
    program_.build(domains_);
    writer_.begin();
    written_.clear();
    int checked = 0;
    const auto holds = [&] {
        for (; checked < program_.rows(); ++checked) {
            work_ += 8 * std::ssize(program_.row(checked));
            if (!program_.propagate(checked, narrowed)) return false;
        }
        return true;
    };
    work_ += 4 * program_.columns();
    for (int site = 0; site < market_.sites(); ++site) {
        if (!holds()) return false;
        if (site % 64 == 63 && deadline_.expired()) return true;
        writer_.write_single_moves(site);
    }
    if (!holds()) return false;
    if (!inheritance) return true;
    if (narrowed != domains_) return true;  // the rows will be written again
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = inheritance->footing.sites[site][kLeaderLane];
    for (const auto& deviation : inheritance->deviations) {
        if (deadline_.expired()) break;
        if (writer_.write(*deviation, leading_))
            written_.emplace_back(program_.rows() - 1, deviation);
        if (!holds()) return false;
    }
    return true;
}

bool Bounder::propagate(Subtree& subtree) {
    do {
        domains_ = subtree.domains;
        if (!write_rows(subtree.inheritance.get(), subtree.domains)) return false;
    } while (subtree.domains != domains_ && !deadline_.expired());
    return true;
}

void Bounder::read_shares() {
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = sweeper_.value(program_.forest().site_column(site, kLeaderLane));
}

bool Bounder::add_if_violated(Deviation deviation, double worthwhile) {
    const std::uint64_t key = deviation.key();
    const auto same = [&](const auto& entry) { return program_.key(entry.first) == key; };
    if (std::ranges::any_of(written_, same) || !writer_.write(deviation, leading_)) return false;
    double excess = 0;
    for (const auto& [column, coefficient] : program_.row(program_.rows() - 1))
        excess += double(coefficient) * sweeper_.value(column);
    work_ += 8 * std::ssize(program_.row(program_.rows() - 1)) + market_.customers();
    if (excess <= worthwhile) {
        program_.drop_last_row();
        return false;
    }
    written_.emplace_back(program_.rows() - 1, std::make_shared<Deviation>(std::move(deviation)));
    return true;
}

// Small raids come first among those that gain alike: their rows are short.
std::vector<Separator::Proposal> Bounder::propose_raids(bool thorough) {
    std::vector<Separator::Proposal> proposals;
    const int starts =
        thorough ? market_.sites() : int(kStartsPerSite * market_.sites() + random_.unit());
    for (int start = 0; start < starts && !deadline_.expired(); ++start) {
        const int centre = random_.below(market_.sites());
        if (!available(market_.follower_cost[centre]) || !program_.complete(centre)) continue;
        const double size = kLeastArea * std::pow(kMostArea / kLeastArea, random_.unit());
        const Sites area = catchments_.around({&centre, 1}, int(size), random_);
        if (auto raid =
                separator_.propose(area, {Deviation::Kind::kRaid, {centre}, area}, HUGE_VAL))
            proposals.push_back(std::move(*raid));
    }
    std::ranges::stable_sort(proposals, std::greater(), [](const Separator::Proposal& one) {
        return one.gain / std::sqrt(double(one.raid.cleared.size()));
    });
    return proposals;
}

bool Bounder::separate(bool thorough) {
    const double worthwhile = kWorthwhile * double(market_.total()) / market_.sites();
    read_shares();
    const auto affordable = [&] {
        return thorough ||
               double(separator_.work() - thorough_work_) <= kSeparationShare * double(work());
    };
    const std::int64_t before = separator_.work();
    const bool raiding = writer_.has_room(1) && affordable();
    if (raiding) separator_.begin();
    int added = 0;
    std::ranges::stable_sort(lessons, {}, &Lesson::rest);
    for (Lesson& known : lessons) {
        if (known.deviation.kind == Deviation::Kind::kRaid && !(raiding && affordable())) {
            known.rest -= raiding;
            continue;
        }
        if (known.rest-- > 0 || deadline_.expired()) continue;
        const bool useful = retry(known.deviation, worthwhile);
        added += useful;
        known.misses = useful ? 0 : known.misses + 1;
        known.rest = std::min(known.misses, kLongestRest);
    }
    int room = 1 + int(kNewRowsPerSite * market_.sites());
    for (auto& [gain, raid] :
         raiding ? propose_raids(thorough) : std::vector<Separator::Proposal>()) {
        if (gain <= worthwhile) continue;
        if (room-- == 0 || deadline_.expired()) break;
        if (!add_if_violated(raid, worthwhile)) continue;
        ++added;
        if (!thorough) remember(std::move(raid));
    }
    if (thorough) thorough_work_ += separator_.work() - before;
    sweeper_.add_rows();
    return added > 0;
}

// Rules out the uses that would take `bound` below what is needed; returns a bound on those.
Money Bounder::narrow(Domains& domains, double bound, Money needed) const {
    Money discarded = -kUnavailable;
    for (int site = 0; site < market_.sites() && std::isfinite(bound); ++site) {
        for (const Use use : {Use::kEmpty, Use::kFollower, Use::kLeader, Use::kShielded}) {
            if (!(domains[site] & bit(use))) continue;
            const Money most = rounded_down(bound - sweeper_.regret(site, use));
            if (most >= needed) continue;
            domains[site] &= static_cast<Domain>(~bit(use));
            discarded = std::max(discarded, most);
        }
    }
    return discarded;
}

void Bounder::begin(const Subtree& subtree) {
    sweeper_.start(subtree.inheritance ? &subtree.inheritance->footing : nullptr);
}

Money Bounder::sweep(int sweeps, Subtree& subtree) {
    for (int count = 0; count < sweeps; ++count) {
        const bool all_rows = count % 4 == 0;
        if (all_rows && deadline_.expired()) break;
        sweeper_.sweep(all_rows);
    }
    bound_ = sweeper_.bound();
    subtree.bound = std::min(subtree.bound, rounded_down(bound_));
    return rounded_down(bound_);
}

void Bounder::bequeath(Subtree& subtree) const {
    Deviations binding;
    for (const auto& [row, deviation] : written_) {
        if (sweeper_.multiplier(row) > 0) binding.push_back(deviation);
    }
    subtree.inheritance = std::make_shared<Inheritance>(sweeper_.footing(), std::move(binding));
}

Money Bounder::relax(Subtree& subtree, Money needed) {
    const bool cold = !subtree.inheritance || subtree.inheritance->footing.rows.empty();
    const bool root = cold && subtree.choice < 0;
    begin(subtree);
    Money discarded = -kUnavailable;
    double best = std::numeric_limits<double>::infinity();
    int separations = root ? kRootSeparations : cold ? kColdSeparations : 1;
    for (int review = 0; review < kMostReviews && !deadline_.expired(); ++review) {
        sweep(root ? 4 * kSpan : kSpan, subtree);
        if (subtree.bound < needed) return std::max(discarded, subtree.bound);
        discarded = std::max(discarded, narrow(subtree.domains, bound_, needed));
        const double progress = best - bound_;
        best = std::min(best, bound_);
        if (separations-- > 0 && separate(root)) continue;
        // Branch once the bound falls too slowly to reach what is needed, and has caught up with
        // the one inherited.
        const double distance = std::min(best - double(needed), double(market_.total()));
        const bool behind = best - double(subtree.bound) > kBehind * distance;
        if (!(progress > distance * (cold || behind ? kColdProgress : kProgress))) break;
    }
    bequeath(subtree);
    return discarded;
}

}  // namespace unfairloc::leader

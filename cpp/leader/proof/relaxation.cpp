#include "leader/proof/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <limits>

#include "leader/passive.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kMostReviews = 50;

// As shares of the gap: what a span must gain for another to follow, from a warm start and from a
// cold one, and how far a start may lie above the inherited bound and still count as warm.
constexpr double kProgress = 0.08, kColdProgress = 0.01, kBehind = 0.02;

constexpr int kRootSeparations = 10, kColdSeparations = 3;
constexpr double kSeparationShare = 0.2;  // of the work below the root
constexpr double kNewRowsPerSite = 0.2;
constexpr double kWorthwhile = 0.0025;  // a new row's violation, as a share of a site's money
constexpr double kHopeless = 15;        // times that: a pooled cut that loses more is not refitted

// The areas in which deviations are sought afresh, and how many a site below the root.
constexpr double kLeastArea = 4, kMostArea = 100, kStartsPerSite = 0.02;
constexpr int kSpareSitesPerStart = 6;  // where most sites stay empty, neighbours give the same cut

constexpr int kMargin = 6;  // sites around a pooled cut's own
constexpr int kLongestRest = 50;

constexpr int kMostExchanges = 4, kMostFreshOpenings = 30;

}  // namespace

NodeRelaxation::NodeRelaxation(const Subproblem& subproblem, const Params& params, CutPool& pool,
                               std::uint64_t seed, Deadline& deadline)
    : market_(subproblem.market),
      catchments_(subproblem.catchments()),
      params_(params),
      pool_(pool),
      deadline_(deadline),
      program_(market_, subproblem.block ? &*subproblem.block : nullptr),
      writer_(market_, catchments_, program_),
      lp_(program_),
      separator_(market_, catchments_, program_, lp_),
      interchange_(market_),
      leading_(market_.sites()),
      random_(seed),
      closes_for_rival_(std::ranges::count(market_.rival, 0) < market_.sites() &&
                        std::ranges::any_of(market_.closing_cost, available)) {}

void NodeRelaxation::learn(const Play& expected, const Play& better) {
    for (Deviation& deviation : deviations_between(market_, expected, better))
        pool_.add(std::move(deviation), params_.cut_pool_size);
}

Sites NodeRelaxation::area_of(const Deviation& deviation) {
    return catchments_.around(deviation.cleared, int(deviation.cleared.size()) + kMargin, random_);
}

// A deviation is first fitted to the present solution, and becomes what was found.
bool NodeRelaxation::retry(Deviation& deviation, double worthwhile) {
    if (!deviation.alone) {
        const auto found =
            separator_.propose(area_of(deviation), deviation, worthwhile, kHopeless * worthwhile);
        if (found.empty()) return false;
        deviation = std::ranges::max_element(found, {}, &Separator::Proposal::gain)->deviation;
    } else if (market_.follower_limited()) {
        if (add_if_violated(deviation, worthwhile)) return true;
        interchange_.set_shares_against(leading_, deviation.opened);
        interchange_.improve(deviation.opened, kMostExchanges);
    }
    return add_if_violated(deviation, worthwhile);
}

// A root has no pool to draw on. It tries the best response to an empty plan, and those that bind.
int NodeRelaxation::exchange_responses(const Deviations& binding, double worthwhile) {
    Deviation fresh{true, rival_stores(market_).open, {}};
    interchange_.set_shares(std::vector<float>(market_.sites()));
    interchange_.improve(fresh.opened, std::min(market_.follower_limit, kMostFreshOpenings));
    int added = retry(fresh, worthwhile);
    for (const auto& cut : binding) {
        if (!cut->alone || deadline_.expired()) continue;
        Deviation known = *cut;
        added += retry(known, worthwhile);
    }
    return added;
}

bool NodeRelaxation::write_rows(const WarmStart* start, Domains& narrowed) {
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
    if (!start) return true;
    if (narrowed != domains_) return true;  // the rows will be written again
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = start->sites[site][kLeaderLane];
    for (const auto& deviation : start->cuts) {
        if (deadline_.expired()) break;
        if (writer_.write(*deviation, leading_))
            written_.emplace_back(program_.rows() - 1, deviation);
        if (!holds()) return false;
    }
    return true;
}

bool NodeRelaxation::propagate(Node& node) {
    do {
        domains_ = node.domains;
        if (!write_rows(node.warm_start.get(), node.domains)) return false;
    } while (node.domains != domains_ && !deadline_.expired());
    return true;
}

void NodeRelaxation::read_shares() {
    for (int site = 0; site < market_.sites(); ++site)
        leading_[site] = lp_.value(program_.network().site_column(site, kLeaderLane));
}

bool NodeRelaxation::add_if_violated(Deviation deviation, double worthwhile) {
    const std::uint64_t key = CutWriter::key(deviation);
    const auto same = [&](const auto& entry) { return program_.key(entry.first) == key; };
    if (std::ranges::any_of(written_, same) || !writer_.write(deviation, leading_)) return false;
    double excess = 0;
    for (const auto& [column, coefficient] : program_.row(program_.rows() - 1))
        excess += double(coefficient) * lp_.value(column);
    work_ += 8 * std::ssize(program_.row(program_.rows() - 1)) + market_.customers();
    if (excess <= worthwhile) {
        program_.drop_last_row();
        return false;
    }
    written_.emplace_back(program_.rows() - 1, std::make_shared<Deviation>(std::move(deviation)));
    return true;
}

// Small deviations come first among those that gain alike: their rows are short. A thorough look
// also starts from the cuts that bind, since the solution has mostly just stepped around them.
std::vector<Separator::Proposal> NodeRelaxation::propose_deviations(const Deviations& binding,
                                                                    bool thorough,
                                                                    double worthwhile) {
    std::vector<Separator::Proposal> proposals;
    const auto add = [&](std::vector<Separator::Proposal> found) {
        std::ranges::move(found, std::back_inserter(proposals));
    };
    for (const auto& cut : binding) {
        if (thorough && !cut->alone && !deadline_.expired())
            add(separator_.propose(area_of(*cut), *cut, worthwhile, double(kUnavailable)));
    }
    const int areas =
        market_.sites() / (program_.network().spare_sites() ? kSpareSitesPerStart : 1);
    const int starts = thorough ? areas : int(kStartsPerSite * market_.sites() + random_.unit());
    for (int start = 0; start < starts && !deadline_.expired(); ++start) {
        const int centre = random_.below(market_.sites());
        if (!available(market_.follower_cost[centre]) || !program_.complete(centre)) continue;
        const double size = kLeastArea * std::pow(kMostArea / kLeastArea, random_.unit());
        const Sites area = catchments_.around({&centre, 1}, int(size), random_);
        add(separator_.propose(area, {false, {centre}, area}, worthwhile, HUGE_VAL));
    }
    std::ranges::stable_sort(proposals, std::greater(), [](const Separator::Proposal& one) {
        return one.gain / std::sqrt(double(one.deviation.cleared.size()));
    });
    return proposals;
}

bool NodeRelaxation::separate(bool thorough) {
    const double worthwhile = kWorthwhile * double(market_.total()) / market_.sites();
    read_shares();
    const auto affordable = [&] {
        return thorough ||
               double(separator_.work() - thorough_work_) <= kSeparationShare * double(work());
    };
    const std::int64_t before = separator_.work();
    const bool separating = (writer_.has_room(1) || closes_for_rival_) && affordable();
    if (separating) separator_.begin(writer_.has_room(1));
    const Deviations binding = binding_cuts();
    int added = 0;
    std::ranges::stable_sort(pool_.cuts, {}, &Cut::rest);
    for (Cut& known : pool_.cuts) {
        if (!known.deviation.alone && !(separating && affordable())) {
            known.rest -= separating;
            continue;
        }
        if (known.rest-- > 0 || deadline_.expired()) continue;
        const bool useful = retry(known.deviation, worthwhile);
        added += useful;
        known.misses = useful ? 0 : known.misses + 1;
        known.rest = std::min(known.misses, kLongestRest);
    }
    if (thorough && market_.follower_limited() && program_.whole())
        added += exchange_responses(binding, worthwhile);
    int room = 1 + int(kNewRowsPerSite * market_.sites());
    for (auto& [gain, deviation] : separating ? propose_deviations(binding, thorough, worthwhile)
                                              : std::vector<Separator::Proposal>()) {
        if (room-- == 0 || deadline_.expired()) break;
        if (!add_if_violated(deviation, worthwhile / 2)) continue;
        ++added;
        if (!thorough) pool_.add(std::move(deviation), params_.cut_pool_size);
    }
    if (thorough) thorough_work_ += separator_.work() - before;
    lp_.add_rows();
    return added > 0;
}

bool NodeRelaxation::cut_by(const Play& response) {
    const std::vector<Use> uses = uses_of(market_, response);
    Deviation deviation;
    for (int site = 0; site < market_.sites(); ++site) {
        if (!program_.complete(site) || leads(uses[site])) continue;
        deviation.cleared.push_back(site);
        if (uses[site] == Use::kFollower) deviation.opened.push_back(site);
    }
    const bool added = add_if_violated(std::move(deviation), 0);
    lp_.add_rows();
    return added;
}

// Rules out the uses that would take `bound` below what is needed.
void NodeRelaxation::narrow(Domains& domains, double bound, Money needed) const {
    for (int site = 0; site < market_.sites() && std::isfinite(bound); ++site) {
        for (const Use use : {Use::kEmpty, Use::kFollower, Use::kLeader, Use::kProtected}) {
            if (!(domains[site] & bit(use))) continue;
            const Money most = rounded_down(bound - lp_.regret(site, use));
            if (most >= needed) continue;
            domains[site] &= static_cast<Domain>(~bit(use));
        }
    }
}

void NodeRelaxation::begin(const Node& node, bool ignore_limits) {
    lp_.start(node.warm_start.get());
    for (int row = 0; ignore_limits && row < program_.rows(); ++row) {
        if (program_.limits_leader(row)) lp_.ignore(row);
    }
}

Money NodeRelaxation::sweep(int sweeps, Node& node) {
    for (int count = 0; count < sweeps; ++count) {
        const bool all_rows = count % 4 == 0;
        if (all_rows && deadline_.expired()) break;
        lp_.sweep(all_rows);
    }
    bound_ = lp_.bound();
    node.bound = std::min(node.bound, rounded_down(bound_));
    return rounded_down(bound_);
}

// The solver must have taken in all of the rows.
Deviations NodeRelaxation::binding_cuts() const {
    Deviations cuts;
    for (const auto& [row, deviation] : written_) {
        if (lp_.multiplier(row) > 0) cuts.push_back(deviation);
    }
    return cuts;
}

void NodeRelaxation::keep_warm_start(Node& node) const {
    auto start = std::make_shared<WarmStart>(lp_.warm_start());
    start->cuts = binding_cuts();
    node.warm_start = std::move(start);
}

void NodeRelaxation::relax(Node& node, Money needed) {
    const bool cold = !node.warm_start || node.warm_start->rows.empty();
    const bool root = cold && node.choice < 0;
    begin(node);
    double best = std::numeric_limits<double>::infinity();
    int separations = root ? kRootSeparations : cold ? kColdSeparations : 1;
    for (int review = 0; review < kMostReviews && !deadline_.expired(); ++review) {
        sweep((root ? 4 : 1) * params_.lp_sweeps, node);
        if (node.bound < needed) return;
        narrow(node.domains, bound_, needed);
        const double progress = best - bound_;
        best = std::min(best, bound_);
        if (separations-- > 0 && separate(root)) continue;
        // Branch once the bound falls too slowly to reach what is needed, and has caught up with
        // the one inherited.
        const double distance = std::min(best - double(needed), double(market_.total()));
        const bool behind = best - double(node.bound) > kBehind * distance;
        if (!(progress > distance * (cold || behind ? kColdProgress : kProgress))) break;
    }
    keep_warm_start(node);
}

}  // namespace unfairloc::leader

#include "leader/proof/centroid_bound.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace unfairloc::leader {
namespace {

constexpr int kCovered = -1;
constexpr int kMostSites = 1000;  // the basis holds the square of that

// The Leader's limit is a row of this slope: it allows any revenue to a plan that keeps it, and
// none to one that passes it by a thousandth.
constexpr double kSteep = 1024;

// Separation goes on while a round's best row cuts deeper than this share of the way to the profit
// needed. Tolerances are shares of all revenue.
constexpr double kProgress = 0.5, kLongestWay = 0.02, kTolerance = 1e-4;
constexpr int kMostRounds = 200, kStarts = 5, kExchanges = 4;  // a node, a round, a start

constexpr float kOwnShare = 0.3f;  // of a Leader's site's customers, that a substitute misses

// Strong branching tries the most fractional sites.
constexpr std::size_t kCandidates = 10;
constexpr int kProbePivots = 20;

std::vector<double> costs_of(const Market& market, double unit) {
    std::vector<double> costs;
    for (int site = 0; site < market.sites(); ++site) {
        const bool paid = available(market.leader_cost[site]) && !market.required[site];
        costs.push_back(paid ? double(market.leader_cost[site]) / unit : 0);
    }
    return costs;
}

}  // namespace

bool CentroidBound::suits(const Market& market) {
    return market.constant_sum() && market.follower_limited() && market.sites() <= kMostSites &&
           market.leader_budget >= market.total() && std::ranges::count(market.rival, 1) == 0;
}

// The unit is a power of two, so that the rows are exact.
CentroidBound::CentroidBound(const Market& market, std::uint64_t seed)
    : market_(market),
      unit_(double(std::bit_ceil(std::uint64_t(market.most_leader_revenue() + 1)))),
      spent_(outlay(market, least_plan(market))),
      lp_(costs_of(market, unit_)),
      interchange_(market),
      random_(seed),
      shares_(market.sites()),
      places_(market.customers()) {
    DualSimplex::Row limit{1 + kSteep * std::min(market.leader_limit, market.sites()), {}};
    for (const bool existing : market.existing) limit.slopes.push_back(existing ? 0 : -kSteep);
    lp_.add(std::move(limit), true);
}

// The rows hold in every node.
void CentroidBound::set_node(const Node& node) {
    for (int site = 0; site < market_.sites(); ++site) {
        const Domain domain = node.domains[site];
        lp_.set_range(site, surely(domain, kMayLead), (domain & kMayLead) != 0);
    }
}

// Notes the place of each customer's first opened site. For each of those sites, the substitute is
// the one that would take most from a Leader who stood there.
Sites CentroidBound::substitutes_for(const Sites& opened) {
    const int sites = market_.sites();
    slot_.assign(sites, -1);
    for (int at = 0; at < std::ssize(opened); ++at) slot_[opened[at]] = at;
    stakes_.assign(opened.size() * sites, 0);
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const Index* order = market_.order(customer);
        float covered = 0;
        int& place = places_[customer];
        for (place = 0; place < sites && slot_[order[place]] < 0 && covered < 1; ++place)
            covered += shares_[order[place]];
        work_ += place;
        if (covered >= 1 || place == sites) {
            place = kCovered;
            continue;
        }
        const float stake = std::min(1 - covered, shares_[order[place]] + 1e-3f) *
                            float(market_.follower_profits(customer)[0]);
        float* stakes = stakes_.data() + slot_[order[place]] * sites;
        for (const int site : std::span(order, place)) stakes[site] += stake;
    }
    Sites substitutes = opened;
    for (int at = 0; at < std::ssize(opened); ++at) {
        const float* stakes = stakes_.data() + at * sites;
        for (int site = 0; site < sites; ++site) {
            if (stakes[site] > stakes[substitutes[at]] && available(market_.follower_cost[site]))
                substitutes[at] = site;
        }
    }
    work_ += std::ssize(stakes_) / 4;
    return substitutes;
}

// A customer counts whole if the shares cover it, and otherwise by the sites that would.
DualSimplex::Row CentroidBound::row_of(const Sites& opened) {
    const Sites substitutes = substitutes_for(opened);
    DualSimplex::Row row{0, std::vector<double>(market_.sites())};
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const double weight = double(market_.follower_profits(customer)[0]) / unit_;
        const Index* order = market_.order(customer);
        int count = places_[customer];
        float covered = count == kCovered;
        if (count != kCovered)
            count +=
                std::find(order, order + count, substitutes[slot_[order[count]]]) == order + count;
        for (int place = 0; place < count; ++place) covered += shares_[order[place]];
        if (covered >= 1) row.constant += weight;
        for (int place = 0; place < count && covered < 1; ++place)
            row.slopes[order[place]] += weight;
    }
    return row;
}

void CentroidBound::read_shares() {
    for (int site = 0; site < market_.sites(); ++site)
        shares_[site] = float(std::clamp(lp_.point()[site], 0.0, 1.0));
}

// The responses that were just learnt, and a few of those that bind.
std::vector<Sites> CentroidBound::draw_starts() {
    std::vector<Sites> starts = std::exchange(learnt_, {});
    std::vector<int> binding = lp_.binding();
    std::erase_if(binding, [&](int slot) { return !responses_.contains(slot); });
    for (int count = 0; count < kStarts && !binding.empty(); ++count) {
        std::swap(binding[random_.below(binding.size())], binding.back());
        starts.push_back(responses_[binding.back()]);
        binding.pop_back();
    }
    if (starts.empty()) starts.emplace_back();
    return starts;
}

// Returns how deep the best new row cuts.
double CentroidBound::separate() {
    read_shares();
    interchange_.set_shares(shares_, kOwnShare);
    const std::span<const double> point = lp_.point();
    std::vector<Sites> tried;
    double deepest = 0;
    const auto attempt = [&](const Sites& opened) {
        if (std::ranges::find(tried, opened) != tried.end()) return;
        tried.push_back(opened);
        DualSimplex::Row row = row_of(opened);
        double excess = point.back() - row.constant;
        for (int site = 0; site < market_.sites(); ++site) excess -= row.slopes[site] * point[site];
        deepest = std::max(deepest, excess);
        if (excess > kTolerance) responses_[lp_.add(std::move(row))] = opened;
    };
    for (Sites& opened : draw_starts()) {
        attempt(opened);
        interchange_.improve(opened, kExchanges + market_.follower_limit - int(opened.size()));
        attempt(opened);
    }
    return deepest;
}

void CentroidBound::narrow(Node& node, Money needed) {
    const double bound = lp_.bound();
    const auto money = [&](double amount) { return rounded_down(amount * unit_) - spent_; };
    node.bound = std::min(node.bound, money(bound));
    for (int site = 0; site < market_.sites() && node.bound >= needed; ++site) {
        const double profit = lp_.reduced_profit(site);
        if (undecided(node.domains[site]) && money(bound - std::abs(profit)) < needed)
            node.domains[site] &= profit > 0 ? kMayLead : static_cast<Domain>(~kMayLead);
    }
}

void CentroidBound::relax(Node& node, Money needed, Deadline& deadline) {
    set_node(node);
    least_ = std::max(-1e9, double(needed + spent_) / unit_) - kTolerance;
    lp_.solve(least_);
    for (int round = 0; round < kMostRounds && lp_.objective() >= least_ && !deadline.expired();
         ++round) {
        const double way = std::min(lp_.objective() - least_, kLongestWay), cut = separate();
        lp_.solve(least_);
        if (cut <= std::max(kTolerance, kProgress * way)) break;
    }
    narrow(node, needed);
    read_shares();
    auto start = std::make_shared<WarmStart>();
    for (const float share : shares_) start->sites.push_back({1 - share, 0, share, 0});
    node.warm_start = std::move(start);
}

// By how much the bound falls in a few pivots if the site's share is that.
double CentroidBound::probe(int site, double share) {
    DualSimplex lp = lp_;
    lp.set_range(site, share, share);
    lp.solve(least_, kProbePivots);
    work_ += lp.work() - lp_.work();
    return lp_.objective() - std::max(least_, lp.objective()) + 0.1 * kTolerance;
}

std::array<Node, 2> CentroidBound::split(const Node& node) {
    Sites sites;
    for (int site = 0; site < market_.sites(); ++site) {
        if (undecided(node.domains[site])) sites.push_back(site);
    }
    std::ranges::stable_sort(sites, {}, [&](int site) { return std::abs(shares_[site] - 0.5f); });
    sites.resize(std::min(sites.size(), kCandidates));
    int chosen = sites.front();
    double best = 0;
    for (const int site : sites) {
        const double score = probe(site, 0) * probe(site, 1);
        if (score > best) best = score, chosen = site;
    }
    return Split{PseudoCosts::kKinds * chosen, {}, 0, 0}.children(node);
}

}  // namespace unfairloc::leader

#include "estimating/dual.hpp"

#include <algorithm>
#include <cmath>

namespace unfairloc::estimating {
namespace {

constexpr int kRound = 20;       // steps between looks at the progress
constexpr double kBlend = 0.03;  // weight of the newest subgradient in the direction
constexpr int kPatience = 4;     // failed steps before the pace is cut
constexpr double kFirstPace = 0.2;

// The best fractional choice of sites under one row, sum of weight(site) <= room: returns the
// price of room at which the sites that still gain fit, and marks what is taken.
template <typename Weight>
double ration(const std::vector<double>& gain, double room, Weight weight,
              std::vector<double>& taken) {
    std::vector<std::pair<double, int>> wanted;
    for (int site = 0; site < std::ssize(gain); ++site) {
        if (gain[site] > 0 && weight(site) > 0)
            wanted.emplace_back(-gain[site] / weight(site), site);
    }
    std::ranges::sort(wanted);
    double price = 0;
    for (const auto& [rate, site] : wanted) {
        taken[site] = std::clamp(room / weight(site), 0.0, 1.0);
        if (taken[site] < 1) price = std::max(price, -rate);
        room -= weight(site);
    }
    return price;
}

// Charges the sites for one row, if that lowers the bound. Any price gives a valid one.
template <typename Weight>
void charge(const Dual& free, double room, Weight weight, Dual& best) {
    Dual charged = free;
    const double price = ration(free.gain, room, weight, charged.share);
    charged.bound = price * room;
    for (int site = 0; site < std::ssize(free.gain); ++site)
        charged.bound += std::max(0.0, charged.gain[site] -= price * weight(site));
    if (charged.bound < best.bound) best = std::move(charged);
}

// Sets the gains and the sites taken; the bound lacks the margin.
void solve_sites(const Problem& problem, const std::vector<Tolls>& tolls, Dual& dual) {
    dual.gain.resize(problem.size());
    dual.share.resize(problem.size());
    double* gain = dual.gain.data();
    for (int site = 0; site < problem.size(); ++site) gain[site] = -real(problem.sites[site].cost);
    double collected = 0;
    for (int customer = 0; customer < problem.customers(); ++customer) {
        const auto [serve, cover] = tolls[customer];
        collected += serve;
        for (const Offer& offer : problem.offers_to(customer)) {
            const double surplus = real(offer.profit) - (serve + cover);
            if (surplus <= 0 && cover == 0) break;
            gain[offer.site] += std::max(0.0, surplus) + cover * offer.covers;
        }
    }
    dual.bound = 0;
    for (int site = 0; site < problem.size(); ++site) {
        dual.share[site] = gain[site] > 0;
        dual.bound += std::max(0.0, gain[site]);
    }
    if (problem.limit_binds() || problem.budget_binds()) {
        const Dual free = dual;
        const auto price = [&](int site) { return real(problem.sites[site].price); };
        const auto count = [&](int site) { return double(problem.sites[site].count); };
        if (problem.limit_binds()) charge(free, problem.limit, count, dual);
        if (problem.budget_binds()) charge(free, real(problem.budget), price, dual);
    }
    dual.bound += collected;
}

// No sum in solve_sites has more than customers + sites terms, each rounded a few times, and
// `size` covers the magnitudes in all of them.
double rounding_margin(const Problem& problem, const Dual& dual) {
    double size = std::abs(dual.bound);
    for (int site = 0; site < problem.size(); ++site)
        size += std::abs(real(problem.sites[site].cost)) + std::abs(dual.gain[site]);
    for (int customer = 0; customer < problem.customers(); ++customer) {
        const auto [serve, cover] = problem.tolls[customer];
        const auto offers = problem.offers_to(customer);
        size += (real(offers.front().profit) + serve + cover) * static_cast<double>(offers.size());
    }
    return size * (problem.customers() + problem.size() + 8) * 0x1p-51;
}

// A customer's tolls move in proportion to what it can pay.
double scale(const Problem& problem, int customer) {
    return real(problem.offers_to(customer).front().profit);
}

// Blends the subgradient at `tolls` into the direction; returns the direction's squared length.
double steer(const Problem& problem, const std::vector<Tolls>& tolls,
             const std::vector<double>& taken, double blend, std::vector<Tolls>& direction) {
    double length = 0;
    for (int customer = 0; customer < problem.customers(); ++customer) {
        const double toll = tolls[customer].serve + tolls[customer].cover;
        const bool covered = problem.covered[customer], idle = tolls[customer].cover == 0;
        double served = 0, covers = 0;
        for (const Offer& offer : problem.offers_to(customer)) {
            const bool serves = real(offer.profit) > toll;
            if (!serves && idle && covers >= served) break;  // more cover would change no toll
            served += taken[offer.site] * serves;
            covers += taken[offer.site] * offer.covers;
        }
        Tolls& way = direction[customer];
        way.serve += blend * (served - 1 - way.serve);
        if (!covered) way.cover += blend * (served - covers - way.cover);
        const Tolls& centre = problem.tolls[customer];
        const double serve = centre.serve > 0 ? way.serve : std::max(0.0, way.serve);
        const double cover = centre.cover > 0 ? way.cover : std::max(0.0, way.cover);
        length += scale(problem, customer) * (serve * serve + cover * cover);
    }
    return length;
}

}  // namespace

Dual evaluate_dual(const Problem& problem) {
    Dual dual;
    solve_sites(problem, problem.tolls, dual);
    dual.bound += rounding_margin(problem, dual);
    return dual;
}

Dual lower_dual(Problem& problem, double goal, double stall, Effort& effort) {
    Dual trial;
    solve_sites(problem, problem.tolls, trial);
    std::vector<Tolls> tolls = problem.tolls, direction(problem.customers());
    std::vector<double> share = trial.share;
    double best = trial.bound, before = best, pace = kFirstPace;
    for (int step = 1, failures = 0; best >= goal && !effort.spent(); ++step) {
        effort.spend(problem.offers.size() + problem.sites.size());
        const double blend = std::max(kBlend, 1.0 / step);
        const double length = steer(problem, tolls, trial.share, blend, direction);
        for (int site = 0; site < problem.size(); ++site)
            share[site] += blend * (trial.share[site] - share[site]);
        if (length < 1e-9) break;
        const double stride = pace * (best - goal + 1) / length;
        for (int customer = 0; customer < problem.customers(); ++customer) {
            const double most = scale(problem, customer);
            const Tolls &centre = problem.tolls[customer], &way = direction[customer];
            tolls[customer] = {std::clamp(centre.serve + stride * most * way.serve, 0.0, most),
                               std::clamp(centre.cover + stride * most * way.cover, 0.0, most)};
        }
        solve_sites(problem, tolls, trial);
        if (trial.bound < best) {
            best = trial.bound;
            problem.tolls = tolls;
            pace = std::min(2.0, 1.2 * pace);
            failures = 0;
        } else if (++failures % kPatience == 0) {
            pace *= 0.6;
        }
        if (step % kRound != 0) continue;
        if (before - best <= stall * (best - goal)) break;
        before = best;
    }
    Dual dual = evaluate_dual(problem);
    dual.share = std::move(share);
    return dual;
}

}  // namespace unfairloc::estimating

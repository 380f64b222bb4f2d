#include "follower/split/tangents.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace unfairloc::follower {
namespace {

constexpr double kNever = -std::numeric_limits<double>::infinity();
constexpr double kSettled = 0.2;  // of the way down to the target: what further steps could gain
constexpr double kShortestStep = 0.02, kLongestStep = 20;

// The t that gives the fractional openings z the least bound: the largest with
// t = sum of z min(weight, t). The weights above it are the first few.
double best_pull(std::span<const SplitProblem::Pair> pairs, const std::vector<double>& opened) {
    std::size_t heavy = 0;
    double count = 0, light = 0;
    for (; heavy < pairs.size() && count + opened[pairs[heavy].site] < 1; ++heavy)
        count += opened[pairs[heavy].site];
    if (heavy == pairs.size()) return 0;
    for (const auto& [site, weight] : pairs.subspan(heavy)) light += opened[site] * weight;
    while (heavy > 0 && light > (1 - count) * pairs[heavy - 1].weight) {
        const auto [site, weight] = pairs[--heavy];
        count -= opened[site], light += opened[site] * weight;
    }
    return light / (1 - count);
}

}  // namespace

TangentBound::TangentBound(SplitProblem& problem, double target, int steps) : problem_(problem) {
    bound_closings();
    Linear now = best_ = linearise();
    double length = 0.5, relaxed = now.relaxed;
    for (work_ = 1; work_ < steps && best_.bound >= target; ++work_) {
        const bool feasible = work_ > 1;  // the first point may exceed the room
        if (feasible && best_.bound - relaxed <= kSettled * (relaxed - target)) break;
        const std::vector<SplitProblem::Site> before = problem.sites;
        step(now, length);
        Linear next = linearise();
        double moved = 0, bent = 0;  // Barzilai and Borwein's length, in the metric of `step`
        for (std::size_t site = 0; site < before.size(); ++site) {
            const double change = problem.sites[site].opened - before[site].opened;
            moved += change * change * next.opening[site];
            bent += change * (now.opening[site] - next.opening[site]);
        }
        now = std::move(next);
        relaxed = feasible ? std::max(relaxed, now.relaxed) : now.relaxed;
        if (now.bound < best_.bound) best_ = now;
        if (moved == 0) break;
        length = std::clamp(bent > 0 ? moved / bent : kLongestStep, kShortestStep, kLongestStep);
    }
    work_ = 2 * (work_ + 1) * std::ssize(problem.pairs);
}

// Closing all that may be closed adds most share where the Follower's pull is the geometric mean
// of the other pulls before and after. Each site gets the part of that which its weight is.
void TangentBound::bound_closings() {
    closing_.assign(problem_.sites.size(), 0);
    for (std::size_t at = 0; at < problem_.customers.size(); ++at) {
        const SplitProblem::Customer& customer = problem_.customers[at];
        double closable = 0, most = customer.follower_pull;
        for (const auto& [site, weight] : problem_.pairs_of(at)) {
            closable += weight * problem_.sites[site].may(Owner::kLeader);
            most += weight * problem_.sites[site].may(Owner::kFollower);
        }
        const double least = customer.leader_pull + customer.outside, all = least + closable;
        standing_.push_back(all);
        if (closable == 0) continue;
        const double own =
            std::clamp(std::sqrt(least) * std::sqrt(all), customer.follower_pull, most);
        const double gain = customer.follower_worth * (own / (own + least));
        for (const auto& [site, weight] : problem_.pairs_of(at)) {
            if (problem_.sites[site].may(Owner::kLeader))
                closing_[site] += gain * (weight / (own + all));
        }
    }
}

double TangentBound::without_opening(int site, Owner owner) const {
    const SplitProblem::Site& own = problem_.sites[site];
    if (!own.may(owner)) return kNever;
    return (owner == Owner::kLeader ? 0 : closing_[site]) - own.cost[int(owner)];
}

Owner TangentBound::best_without_opening(int site) const {
    const bool stands =
        without_opening(site, Owner::kLeader) > without_opening(site, Owner::kNobody);
    return stands ? Owner::kLeader : Owner::kNobody;
}

TangentBound::Linear TangentBound::linearise() const {
    const int count = int(problem_.sites.size());
    Linear found{problem_.fixed.follower, std::vector<double>(count), {}};
    std::vector<double> opened;
    for (const SplitProblem::Site& site : problem_.sites)
        opened.push_back(site.may(Owner::kFollower) ? site.opened : 0);
    for (std::size_t at = 0; at < problem_.customers.size(); ++at) {
        const SplitProblem::Customer& customer = problem_.customers[at];
        const auto pairs = problem_.pairs_of(at);
        const double base = customer.follower_pull + standing_[at];
        const double left = customer.follower_worth * (standing_[at] / base);
        const double pull = best_pull(pairs, opened), total = pull + base, share = pull / total;
        const double intercept = left * share * share, slope = left * (base / total);
        found.constant += customer.follower_worth - left + intercept;
        std::size_t place = 0;
        for (; place < pairs.size() && pairs[place].weight > pull; ++place) {
            const auto [site, weight] = pairs[place];
            found.opening[site] += left * (weight / (weight + base)) - intercept;
        }
        for (const auto& [site, weight] : pairs.subspan(place))
            found.opening[site] += slope * (weight / total);
    }
    std::vector<double> gains;
    for (int site = 0; site < count; ++site) {
        const double otherwise = without_opening(site, best_without_opening(site));
        const double net =
            found.opening[site] + without_opening(site, Owner::kFollower) - otherwise;
        found.constant += otherwise;
        found.net.push_back(net);
        if (opened[site] > 0) found.relaxed += net * opened[site];
        if (net > 0) gains.push_back(net);
    }
    found.relaxed += found.constant;
    std::ranges::sort(gains, std::greater());
    if (const std::size_t room = problem_.room; gains.size() >= room && room > 0) {
        gains.push_back(0);
        found.last_in = gains[room - 1], found.first_out = gains[room];
        gains.resize(room);
    }
    found.bound = found.constant;
    for (const double gain : gains) found.bound += gain;
    return found;
}

// Each site moves by its net gain as a share of its revenue, less a price that keeps to the room.
void TangentBound::step(const Linear& at, double length) {
    const auto moved = [&](std::size_t site, double price) {
        const double change = length * (at.net[site] - price) / (at.opening[site] + 1);
        return std::clamp(problem_.sites[site].opened + change, 0.0, 1.0);
    };
    const auto fits = [&](double price) {
        double sum = 0;
        for (std::size_t site = 0; site < at.net.size(); ++site) sum += moved(site, price);
        return sum <= problem_.room;
    };
    double low = 0, high = 0;
    if (!fits(0)) {
        high = std::ranges::max(at.net) + (std::ranges::max(at.opening) + 1) / length;
        for (int halving = 0; halving < 24; ++halving)
            (fits((low + high) / 2) ? high : low) = (low + high) / 2;
    }
    for (std::size_t site = 0; site < at.net.size(); ++site)
        problem_.sites[site].opened = moved(site, high);
}

double TangentBound::value_if(int site, Owner owner) const {
    const double net = best_.net[site];
    if (owner == Owner::kFollower) return best_.bound + std::min(0.0, net - best_.last_in);
    return best_.bound - std::max(0.0, net - best_.first_out) + without_opening(site, owner) -
           without_opening(site, best_without_opening(site));
}

std::vector<Owner> TangentBound::response() const {
    std::vector<Owner> owners = problem_.decided;
    std::vector<std::pair<double, int>> wanted;
    for (int site = 0; site < std::ssize(problem_.sites); ++site) {
        const SplitProblem::Site& own = problem_.sites[site];
        owners[own.number] = own.may(Owner::kLeader) ? Owner::kLeader : Owner::kNobody;
        if (own.may(Owner::kFollower) && own.opened > 0.3)
            wanted.emplace_back(-own.opened, own.number);
    }
    std::ranges::sort(wanted);
    wanted.resize(std::min<std::size_t>(wanted.size(), problem_.room));
    for (const auto& [opened, number] : wanted) owners[number] = Owner::kFollower;
    return owners;
}

double TangentBound::doubt(int site) const {
    const double opened = problem_.sites[site].opened;
    return closing_[site] + best_.opening[site] * (opened * (1.05 - opened) + 1e-3);
}

}  // namespace unfairloc::follower

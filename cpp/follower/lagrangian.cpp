#include "follower/lagrangian.hpp"

#include <algorithm>
#include <functional>

namespace unfairloc::follower {
namespace {

constexpr float kSharePace = 0.5f;  // the product of both step sizes; too large, and they diverge
constexpr float kExtrapolation =
    0.33f;  // prices count on a share's moving on by this much of its move

}  // namespace

Money LagrangianBound::start(PackedProblem& problem) {
    gains_.resize(problem.size());
    wanted_.resize(problem.size());
    rates_.resize(problem.size());
    pricing_.start(problem);
    return choose(problem);
}

Money LagrangianBound::iterate(PackedProblem& problem, float step) {
    move_shares(problem, step);
    pricing_.move(problem, step);
    return choose(problem);
}

void LagrangianBound::move_shares(PackedProblem& problem, float step) {
    const float typical = float(problem.revenue + 1) / float(problem.customers + 1);
    const float pace = kSharePace / step;
    for (int at = 1; at < problem.size(); ++at) {
        rates_[at] = pace / (float(pricing_.mass(at)) + typical + 1);
        wanted_[at] = problem.variables[at].share + rates_[at] * static_cast<float>(gains_[at]);
    }
    if (problem.limited()) {
        // Bisects on the charge per opening that brings the shares down to the limit.
        float low = 0, high = 0;
        for (int at = 1; at <= problem.openings; ++at)
            high = std::max(high, wanted_[at] / rates_[at]);
        for (int round = 0; round < 12; ++round) {
            const float charge = (low + high) / 2;
            float sum = 0;
            for (int at = 1; at <= problem.openings; ++at)
                sum += std::clamp(wanted_[at] - charge * rates_[at], 0.f, 1.f);
            (sum > static_cast<float>(problem.room) ? low : high) = charge;
        }
        for (int at = 1; at <= problem.openings; ++at) wanted_[at] -= low * rates_[at];
    }
    for (int at = 1; at <= problem.openings; ++at) {
        const int needed = problem.variables[at].needs;
        if (needed == FreeMoves::kAlways || wanted_[at] <= wanted_[needed]) continue;
        wanted_[needed] +=
            (wanted_[at] - wanted_[needed]) * rates_[needed] / (rates_[at] + rates_[needed]);
        wanted_[at] = wanted_[needed];
    }
    for (int at = 1; at < problem.size(); ++at) {
        const float share = std::min(1.f, std::max(0.f, wanted_[at]));
        pricing_.set_share(at, share + kExtrapolation * (share - problem.variables[at].share));
        problem.variables[at].share = share;
    }
}

// An opening's gain, less the loss on the closing that it needs.
inline Money LagrangianBound::worth(const PackedProblem& problem, int opening) const {
    return gains_[opening] + std::min<Money>(0, gains_[problem.variables[opening].needs]);
}

Money LagrangianBound::choose(const PackedProblem& problem) {
    for (int at = 0; at < problem.size(); ++at)
        gains_[at] = pricing_.credit(at) - problem.variables[at].cost;
    taken_.resize(problem.size());
    taken_[FreeMoves::kAlways] = 1;
    Money bound = problem.constant + gains_[FreeMoves::kAlways];
    const auto take = [&](int variable, Money gain) {
        taken_[variable] = gain > 0;
        // Saturated, which is still far above any profit.
        bound = std::min(bound + std::max<Money>(0, gain), 2 * kUnavailable);
    };
    for (int at = problem.openings + 1; at < problem.size(); ++at) take(at, gains_[at]);
    weakest_in_ = best_out_ = 0;
    ranked_.clear();
    for (int at = 1; at <= problem.openings; ++at) {
        const Money gain = worth(problem, at);
        take(at, problem.limited() ? 0 : gain);
        if (problem.limited() && gain > 0) ranked_.emplace_back(gain, at);
    }
    if (std::ssize(ranked_) > problem.room) {
        const auto edge = ranked_.begin() + problem.room;
        std::partial_sort(ranked_.begin(), edge + 1, ranked_.end(), std::greater());
        best_out_ = edge->first;
        ranked_.resize(problem.room);
        if (!ranked_.empty()) weakest_in_ = ranked_.back().first;
    }
    for (const auto& [gain, at] : ranked_) take(at, gain);
    for (int at = 1; at <= problem.openings; ++at)
        taken_[problem.variables[at].needs] |= taken_[at];
    return bound;
}

// Dropping an opening makes room for the best that is left out, and adding one displaces the
// weakest. A closing that is not taken can still be made good by the opening that needs it.
const std::vector<Money>& LagrangianBound::regrets(const PackedProblem& problem) {
    regrets_.assign(problem.size(), 0);
    for (int at = problem.openings + 1; at < problem.size(); ++at)
        regrets_[at] = taken_[at] ? std::max<Money>(0, gains_[at]) : -gains_[at];
    for (int at = 1; at <= problem.openings; ++at) {
        const Money gain = worth(problem, at);
        regrets_[at] = taken_[at] ? gain - best_out_ : weakest_in_ - gain;
        if (const int needed = problem.variables[at].needs; !taken_[needed])
            regrets_[needed] = std::min(regrets_[needed], regrets_[at]);
    }
    return regrets_;
}

}  // namespace unfairloc::follower

#include "follower/relaxation.hpp"

#include <algorithm>
#include <functional>

#include "model/tune.hpp"

namespace unfairloc::follower {

Money Relaxation::solve(Problem& problem, double step) {
    gain_.resize(problem.size());
    for (int at = 0; at < problem.size(); ++at) gain_[at] = -problem.variables[at].cost;
    live_stages_end_.resize(problem.customers());

    // Prices only rise along a customer's stages, and offers only fall within one, so both loops
    // end at the first offer that cannot pay: most of a customer's list is never read.
    Money* gain = gain_.data();
    const Problem::Offer* offers = problem.offers.data();
    Problem::Stage* stages = problem.stages.data();
    for (int customer = 0; customer < problem.customers(); ++customer) {
        Money price = 0;
        int at = problem.first_stage[customer];
        const int end = problem.first_stage[customer + 1];
        for (; at < end && stages[at].ceiling > price; ++at) {
            Problem::Stage& stage = stages[at];
            const auto move = static_cast<Money>(std::clamp(step * stage.drift, -1e18, 1e18));
            const Money toll = std::clamp<Money>(stage.toll + move, 0, stage.ceiling - price);
            stage.toll = toll;
            price += toll;
            gain[stage.gate] += toll;
            int offer = stage.begin;
            for (const int last = stages[at + 1].begin;
                 offer < last && offers[offer].profit > price; ++offer)
                gain[offers[offer].variable] += offers[offer].profit - price;
            stage.live = offer;
        }
        live_stages_end_[customer] = at;
    }
    return choose(problem);
}

// An opening's gain, less the loss on the closing that it needs.
Money Relaxation::worth(const Problem& problem, int opening) const {
    return gain_[opening] + std::min<Money>(0, gain_[problem.variables[opening].needs]);
}

Money Relaxation::choose(const Problem& problem) {
    taken_.assign(problem.size(), 0);
    taken_[Problem::kAlways] = 1;
    Money bound = problem.constant + gain_[Problem::kAlways];
    const auto take = [&](int variable, Money gain) {
        taken_[variable] = 1;
        bound = std::min(bound + gain, 2 * kUnavailable);  // saturated: still far above any profit
    };
    for (int at = problem.openings + 1; at < problem.size(); ++at) {
        if (gain_[at] > 0) take(at, gain_[at]);
    }
    ranked_.clear();
    for (int at = 1; at <= problem.openings; ++at) {
        if (const Money gain = worth(problem, at); gain > 0) ranked_.emplace_back(gain, at);
    }
    weakest_in_ = best_out_ = 0;
    if (std::ssize(ranked_) > problem.room) {
        const auto edge = ranked_.begin() + problem.room;
        std::partial_sort(ranked_.begin(), edge + 1, ranked_.end(), std::greater());
        best_out_ = edge->first;
        ranked_.resize(problem.room);
        if (!ranked_.empty()) weakest_in_ = ranked_.back().first;
    }
    for (const auto& [gain, at] : ranked_) {
        take(at, gain);
        taken_[problem.variables[at].needs] = 1;
    }
    return bound;
}

double Relaxation::steer(Problem& problem, float weight) {
    const std::uint8_t* taken = taken_.data();
    for (int at = 1; at < problem.size(); ++at)
        problem.variables[at].share += float(TUNE(F_SHARE, 0.15)) * (taken[at] - problem.variables[at].share);

    const Problem::Offer* offers = problem.offers.data();
    double length = 0;
    for (int customer = 0; customer < problem.customers(); ++customer) {
        const int first = problem.first_stage[customer];
        // A customer's tolls move in proportion to its value.
        const auto scale = static_cast<float>(problem.stages[first].ceiling);
        int servers = 0;
        float squares = 0;
        for (int at = live_stages_end_[customer] - 1; at >= first; --at) {
            Problem::Stage& stage = problem.stages[at];
            for (int offer = stage.begin; offer < stage.live; ++offer)
                servers += taken[offers[offer].variable];
            const float excess = scale * static_cast<float>(servers - taken[stage.gate]);
            const float drift = stage.drift + weight * (excess - stage.drift);
            stage.drift = stage.toll == 0 && drift < 0 ? 0 : drift;
            squares += stage.drift * (stage.drift / scale);
        }
        length += squares;
    }
    return length;
}

Money Relaxation::regret(const Problem& problem, int variable) const {
    if (variable <= problem.openings) {
        const Money gain = worth(problem, variable);
        return taken_[variable] ? gain - best_out_ : weakest_in_ - gain;
    }
    // A closing that is not taken can still be made good by the opening that needs it; that
    // opening's own regret is then the smaller, and the caller takes the least of the two.
    return taken_[variable] ? std::max<Money>(0, gain_[variable]) : -gain_[variable];
}

}  // namespace unfairloc::follower

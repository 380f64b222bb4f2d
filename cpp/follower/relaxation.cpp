#include "follower/relaxation.hpp"

#include <algorithm>
#include <functional>

namespace unfairloc::follower {
namespace {

constexpr float kSharePace = 0.36f;  // the product of both step sizes; too large, and they diverge
constexpr float kExtrapolation = 0.5f;

// Shares that react to the same price all push it back at once. Past this many the price takes a
// shorter step, or they would throw it from one end of its range to the other for ever.
constexpr int kCrowd = 6;

}  // namespace

Money Relaxation::start(Problem& problem) {
    live_stages_end_.resize(problem.customers());
    pools_.resize(problem.size() - problem.openings + 1);
    lead_.resize(problem.size());
    rates_.resize(problem.size());
    open_accounts(problem);
    for (int customer = 0; customer < problem.customers(); ++customer) collect(problem, customer);
    return choose(problem);
}

Money Relaxation::iterate(Problem& problem, float step) {
    move_shares(problem, step);
    open_accounts(problem);
    for (int customer = 0; customer < problem.customers(); ++customer) {
        move_prices(problem, customer, step);
        collect(problem, customer);
    }
    return choose(problem);
}

void Relaxation::open_accounts(const Problem& problem) {
    reads_ = problem.size();
    accounts_.resize(problem.size());
    for (int at = 0; at < problem.size(); ++at) accounts_[at] = {-problem.variables[at].cost, 0};
}

// Prices only rise along a customer's stages, and offers only fall within one, so both loops end
// at the first offer that cannot pay: most of a customer's list is never read. A price is never
// below the offer of a site that is open already, so such offers, of which a customer may have
// thousands, add nothing to the one account that they share.
inline void Relaxation::collect(Problem& problem, int customer) {
    Account* accounts = accounts_.data();
    const Problem::Offer* offers = problem.offers.data();
    Problem::Stage* stages = problem.stages.data();
    int at = problem.first_stage[customer];
    const int end = problem.first_stage[customer + 1];
    const auto value = static_cast<float>(stages[at].ceiling);
    int reads = 0;
    for (Money paid = 0; at < end && stages[at].ceiling > paid; ++at) {
        Problem::Stage& stage = stages[at];
        const Money price = stage.price =
            std::clamp(stage.price, std::max(paid, stage.floor), stage.ceiling);
        accounts[stage.gate].gain += price - paid;
        accounts[stage.gate].mass += price > paid ? value : 0;
        paid = price;
        int offer = stage.begin;
        for (const int last = stages[at + 1].begin; offer < last && offers[offer].profit >= price;
             ++offer) {
            Account& account = accounts[offers[offer].variable];
            account.gain += offers[offer].profit - price;
            account.mass += value;
        }
        stage.live = offer;
        reads += 2 + offer - stage.begin;
    }
    live_stages_end_[customer] = at;
    reads_ += reads;
}

// A stage's price rises if its offers serve more than the share that stops there. Neighbours that
// would then be out of order are pooled at their mean, which is the projection on rising prices.
inline void Relaxation::move_prices(Problem& problem, int customer, float step) {
    const float* lead = lead_.data();
    const Problem::Offer* offers = problem.offers.data();
    Problem::Stage* first = problem.stages.data() + problem.first_stage[customer];
    Problem::Stage* end = problem.stages.data() + live_stages_end_[customer];
    const double reach = double(step) * static_cast<double>(first->ceiling);
    Pool* top = pools_.data();
    float passing = 1;
    for (Problem::Stage* stage = first; stage != end; ++stage) {
        const float onward = stage + 1 != end ? lead[stage[1].gate] : 0;
        float excess = onward - passing;
        passing = onward;
        int moving = 0;
        for (int at = stage->begin; at < stage->live; ++at) {
            excess += lead[offers[at].variable];
            moving += lead[offers[at].variable] != 0;
        }
        if (moving > kCrowd) excess *= kCrowd / static_cast<float>(moving);
        Pool pool{static_cast<double>(stage->price) + reach * excess, 1};
        for (; top != pools_.data() && top->sum * pool.count > pool.sum * top->count; --top)
            pool = {pool.sum + top->sum, pool.count + top->count};
        *++top = pool;
    }
    Problem::Stage* stage = first;
    for (const Pool* pool = pools_.data() + 1; pool <= top; ++pool) {
        const auto price = static_cast<Money>(std::min(pool->sum / pool->count, 1e18));
        for (int left = pool->count; left > 0; --left) stage++->price = price;
    }
}

void Relaxation::move_shares(Problem& problem, float step) {
    const float typical =
        (accounts_[Problem::kAlways].mass + 1) / static_cast<float>(problem.customers() + 1);
    const float pace = kSharePace / step;
    for (int at = 1; at < problem.size(); ++at) {
        rates_[at] = pace / (accounts_[at].mass + typical + 1);
        lead_[at] =
            problem.variables[at].share + rates_[at] * static_cast<float>(accounts_[at].gain);
    }
    if (problem.limited()) {
        // Bisects on the charge per opening that brings the shares down to the limit.
        float low = 0, high = 0;
        for (int at = 1; at <= problem.openings; ++at)
            high = std::max(high, lead_[at] / rates_[at]);
        for (int round = 0; round < 12; ++round) {
            const float charge = (low + high) / 2;
            float sum = 0;
            for (int at = 1; at <= problem.openings; ++at)
                sum += std::clamp(lead_[at] - charge * rates_[at], 0.f, 1.f);
            (sum > static_cast<float>(problem.room) ? low : high) = charge;
        }
        for (int at = 1; at <= problem.openings; ++at) lead_[at] -= low * rates_[at];
    }
    for (int at = 1; at <= problem.openings; ++at) {
        const int needed = problem.variables[at].needs;
        if (needed == Problem::kAlways || lead_[at] <= lead_[needed]) continue;
        lead_[needed] +=
            (lead_[at] - lead_[needed]) * rates_[needed] / (rates_[at] + rates_[needed]);
        lead_[at] = lead_[needed];
    }
    lead_[Problem::kAlways] = 1;
    for (int at = 1; at < problem.size(); ++at) {
        const float share = std::min(1.f, std::max(0.f, lead_[at]));
        lead_[at] = share + kExtrapolation * (share - problem.variables[at].share);
        problem.variables[at].share = share;
    }
}

// An opening's gain, less the loss on the closing that it needs.
Money Relaxation::worth(const Problem& problem, int opening) const {
    return accounts_[opening].gain +
           std::min<Money>(0, accounts_[problem.variables[opening].needs].gain);
}

Money Relaxation::choose(const Problem& problem) {
    taken_.assign(problem.size(), 0);
    taken_[Problem::kAlways] = 1;
    Money bound = problem.constant + accounts_[Problem::kAlways].gain;
    const auto take = [&](int variable, Money gain) {
        taken_[variable] = 1;
        bound = std::min(bound + gain, 2 * kUnavailable);  // saturated: still far above any profit
    };
    for (int at = problem.openings + 1; at < problem.size(); ++at) {
        if (accounts_[at].gain > 0) take(at, accounts_[at].gain);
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

Money Relaxation::regret(const Problem& problem, int variable) const {
    if (variable <= problem.openings) {
        const Money gain = worth(problem, variable);
        return taken_[variable] ? gain - best_out_ : weakest_in_ - gain;
    }
    // A closing that is not taken can still be made good by the opening that needs it; that
    // opening's own regret is then the smaller, and the caller takes the least of the two.
    return taken_[variable] ? std::max<Money>(0, accounts_[variable].gain)
                            : -accounts_[variable].gain;
}

}  // namespace unfairloc::follower

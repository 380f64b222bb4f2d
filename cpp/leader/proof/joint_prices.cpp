#include "leader/proof/joint_prices.hpp"

#include <algorithm>
#include <utility>

namespace unfairloc::leader {
namespace {

// For a share that is off by 1, a price moves by this part of its customer's best amount. For a
// gain as large as a good move's, a share and a weight move by so much. Longer steps oscillate.
constexpr float kPriceStep = 0.2f, kShareStep = 0.35f, kWeightStep = 0.05f;

constexpr int kHalvings = 16;
constexpr float kLeastPrice = 0.01f, kMostPrice = 1e9f;  // of a unit of the budget, while doubling

// The nearest values between 0 and 1 that add up to no more than about `most`.
void project(std::vector<float>& values, float most) {
    const auto sum = [&](float shift) {
        float total = 0;
        for (const float value : values) total += std::clamp(value - shift, 0.f, 1.f);
        return total;
    };
    float low = 0, high = sum(0) > most ? std::ranges::max(values) : 0;
    for (int count = 0; count < kHalvings && high > 0; ++count) {
        const float middle = (low + high) / 2;
        (sum(middle) > most ? low : high) = middle;
    }
    for (float& value : values) value = std::clamp(value - high, 0.f, 1.f);
}

}  // namespace

JointPrices::JointPrices(const Market& market)
    : shares(2 * market.sites()),
      joint(market.customers()),
      blocked(market.customers()),
      market_(market),
      rows_(market.customers()),
      credits_(2 * market.sites()) {}

void JointPrices::Offers::end(int customer) {
    if (std::ssize(offers) == starts.back()) return;
    customers.push_back(customer);
    starts.push_back(int(offers.size()));
}

// A customer without offers has no price.
void JointPrices::list_offers(const OpenMoves& moves, const std::vector<std::uint8_t>& chosen,
                              const std::vector<WeightedResponse>& responses) {
    for (int customer = 0; customer < market_.customers(); ++customer)
        rows_[customer] = moves.endings[customer].rivals > 0;
    for (const WeightedResponse& response : responses) {
        for (const Contact& contact : response.won) rows_[contact.customer] = true;
    }
    joint_.clear(), blocked_.clear(), places_.clear();
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const auto [end, profit, rivals] = moves.endings[customer];
        const auto offer = [&, least = profit](int move, Money amount) {
            const Offers::Offer made{move, float(double(amount) - least)};
            if (made.amount <= 0) return;
            auto at = joint_.offers.insert(joint_.offers.end(), made);
            for (; at > joint_.offers.begin() + joint_.starts.back() && at[-1].amount < at->amount;
                 --at)
                std::iter_swap(at - 1, at);
        };
        for (int place = 0; place < end; ++place) {
            const int site = market_.order(customer)[place], theirs = market_.sites() + site;
            if (chosen[theirs]) offer(theirs, market_.follower_profits(customer)[place]);
            if (!chosen[site]) continue;
            offer(site, market_.leader_profits(customer)[place]);
            if (rows_[customer]) blocked_.offers.push_back({site, 0}), places_.push_back(place);
        }
        if (std::ssize(joint_.offers) == joint_.starts.back()) joint[customer] = 0;
        const bool listed = std::ssize(blocked_.offers) > blocked_.starts.back();
        if (!listed) blocked[customer] = 0;
        rows_[customer] = listed ? int(blocked_.customers.size()) : -1;
        joint_.end(customer), blocked_.end(customer);
        work_ += end / 2 + 2;
    }
}

void JointPrices::list_stakes(const OpenMoves& moves,
                              const std::vector<WeightedResponse>& responses) {
    stakes_.assign(responses.size(), {});
    for (std::size_t at = 0; at < responses.size(); ++at) {
        for (const auto& [customer, place, profit] : responses[at].won) {
            if (rows_[customer] < 0) continue;
            const int first = blocked_.starts[rows_[customer]],
                      end = blocked_.starts[rows_[customer] + 1];
            int behind = first;
            while (behind < end && places_[behind] <= place) ++behind;
            stakes_[at].push_back(
                {first, behind, end, float(profit), float(moves.endings[customer].rivals)});
        }
    }
}

// What each of the Leader's moves keeps a customer from paying, on average over the responses.
void JointPrices::weigh(const OpenMoves& moves, const std::vector<WeightedResponse>& responses) {
    sums_.assign(blocked_.offers.size(), 0);
    for (std::size_t at = 0; at < responses.size(); ++at) {
        const float weight = responses[at].weight;
        if (weight == 0) continue;
        for (const auto& [first, behind, end, amount, rivals] : stakes_[at]) {
            sums_[first] += weight * (amount - rivals);
            if (behind < end) sums_[behind] -= weight * amount;
        }
    }
    // The same array then takes the shares up to each offer, for the weights' step.
    for (std::size_t row = 0; row < blocked_.customers.size(); ++row) {
        float amount = float(moves.endings[blocked_.customers[row]].rivals), covered = 0;
        for (int at = blocked_.starts[row]; at < blocked_.starts[row + 1]; ++at) {
            blocked_.offers[at].amount = amount += sums_[at];
            sums_[at] = std::min(1.f, covered += ahead_[blocked_.offers[at].move]);
        }
    }
}

// A proximal step: a price rises while the moves above it have shares of more than 1.
void JointPrices::step_prices(const Offers& list, std::vector<float>& prices) {
    for (std::size_t row = 0; row < list.customers.size(); ++row) {
        const Offers::Offer *first = list.offers.data() + list.starts[row],
                            *end = list.offers.data() + list.starts[row + 1], *offer = first;
        float price = prices[list.customers[row]];
        const float step = kPriceStep * std::max(price, first->amount);
        for (price -= step; offer != end && offer->amount > price; ++offer)
            price = std::min(offer->amount, price + step * ahead_[offer->move]);
        prices[list.customers[row]] = price = std::max(0.f, price);
        for (; first != offer; ++first)
            credits_[first->move] += std::max(0.f, first->amount - price);
    }
    work_ += std::ssize(list.offers) + std::ssize(list.customers);
}

void JointPrices::step_weights(std::vector<WeightedResponse>& responses, float step) {
    values_.clear();
    for (std::size_t at = 0; at < responses.size(); ++at) {
        float gain = float(responses[at].gain);
        for (const auto& [first, behind, end, amount, rivals] : stakes_[at])
            gain += rivals * sums_[end - 1] - (behind > first ? amount * sums_[behind - 1] : 0);
        values_.push_back(responses[at].weight + step * gain);
        work_ += std::ssize(stakes_[at]) / 2;
    }
    project(values_, 1);
    for (std::size_t at = 0; at < responses.size(); ++at) responses[at].weight = values_[at];
}

// Charges the Leader's limited moves the least price at which their shares fit the budget.
void JointPrices::keep_budget(const OpenMoves& moves, float step) {
    const auto cost = [&](std::size_t at) { return float(moves.costs[moves_[0][at]]); };
    const auto fits = [&](float price) {
        trial_ = values_;
        for (std::size_t at = 0; at < trial_.size(); ++at) trial_[at] -= step * price * cost(at);
        project(trial_, float(moves.room[0]));
        double spent = 0;
        for (std::size_t at = 0; at < trial_.size(); ++at) spent += trial_[at] * cost(at);
        work_ += 4 * std::ssize(trial_);
        return spent <= moves.budget;
    };
    float low = 0, high = 0;
    if (!fits(0)) {
        for (high = std::max(budget, kLeastPrice); high < kMostPrice && !fits(high);)
            low = high, high *= 2;
    }
    for (int count = 0; count < kHalvings && high > 0; ++count) {
        const float middle = (low + high) / 2;
        (fits(middle) ? high : low) = middle;
    }
    budget = high;
    for (std::size_t at = 0; at < values_.size(); ++at) values_[at] -= step * budget * cost(at);
}

void JointPrices::step_shares(const OpenMoves& moves, float step) {
    for (int group = 0; group < 3; ++group) {
        values_.clear();
        for (const int move : moves_[group]) {
            const float credit = std::exchange(credits_[move], 0.f) - float(moves.costs[move]);
            values_.push_back(shares[move] + step * credit);
        }
        if (group == 0 && moves.budget > 0) keep_budget(moves, step);
        project(values_, float(group < 2 ? moves.room[group] : kMaxSites));
        for (auto value = values_.begin(); const int move : moves_[group]) {
            ahead_[move] = std::max(0.f, 2 * *value - shares[move]);
            shares[move] = *value++;
        }
        work_ += 4 * std::ssize(values_);
    }
}

void JointPrices::improve(const OpenMoves& moves, const std::vector<std::uint8_t>& chosen,
                          float scale, std::vector<WeightedResponse>& responses, int steps) {
    for (std::vector<int>& group : moves_) group.clear();
    for (int move = 0; move < std::ssize(shares); ++move) {
        if (chosen[move]) moves_[moves.limited[move] ? move / market_.sites() : 2].push_back(move);
        shares[move] *= chosen[move];
    }
    ahead_ = shares;
    list_offers(moves, chosen, responses);
    list_stakes(moves, responses);
    for (; steps > 0; --steps) {
        weigh(moves, responses);
        step_prices(joint_, joint);
        step_prices(blocked_, blocked);
        if (steps == 1) break;  // the prices fit these weights
        step_weights(responses, kWeightStep / scale);
        step_shares(moves, kShareStep / scale);
    }
    std::ranges::fill(credits_, 0);
}

}  // namespace unfairloc::leader

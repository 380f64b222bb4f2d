#include "leader/robust/ranges.hpp"

#include <algorithm>
#include <stdexcept>

namespace unfairloc::leader {

Market with_ranges(const Market& market, Money factor, std::span<const Money> opening_error,
                   std::span<const Money> closing_error) {
    if (factor < 1 || factor > kMaxTotal / std::max<Money>(1, market.total()) + 1 ||
        std::ssize(opening_error) != market.sites() || std::ssize(closing_error) != market.sites())
        throw std::invalid_argument("the ranges do not fit the market");
    Orders orders = market.orders();
    Terms terms = market;
    for (auto* amounts : {&orders.leader_profits, &orders.follower_profits, &terms.leader_cost,
                          &terms.protection_cost}) {
        for (Money& amount : *amounts) amount *= available(amount) ? factor : 1;
    }
    terms.leader_budget =
        market.leader_budget <= market.total() ? factor * market.leader_budget : kUnavailable;
    const auto widen = [&](Money& cost, Money& spread, Money error) {
        if (!available(cost)) return;
        const Money stated = factor * (cost + spread / 2);
        error = std::clamp<Money>(error, 0, stated);
        cost = stated - error, spread = 2 * error;
    };
    for (int site = 0; site < market.sites(); ++site) {
        widen(terms.follower_cost[site], terms.opening_spread[site], opening_error[site]);
        widen(terms.closing_cost[site], terms.closing_spread[site], closing_error[site]);
    }
    return {std::move(orders), std::move(terms)};
}

Play replayed(const Market& market, Play play) {
    settle(market, play);
    play.follower_bound = play.exact ? play.follower_profit : kMaxTotal;
    return play;
}

}  // namespace unfairloc::leader

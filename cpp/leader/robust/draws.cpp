#include "leader/robust/draws.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "follower/responder.hpp"
#include "leader/robust/ranges.hpp"
#include "model/presolve.hpp"
#include "model/random.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kMostBits = 20;  // by which the unit is made finer, so that a draw seldom meets a tie

// The power of two by which a draw's money is multiplied. It is below 1, and so rounds, only where
// a higher demand needs the room.
double ratio_for(const Market& market, double demand) {
    const int room = std::ilogb(double(kMaxTotal) / (4 * double(market.total()) + 1));
    return std::ldexp(1, std::min(kMostBits, demand > 0 ? room : std::max(0, room)));
}

// The Leader's sites are free in it, so that its profit is its revenue.
Market drawn(const Market& market, double ratio, double demand, Random random) {
    Orders orders = market.orders();
    for (int customer = 0; customer < market.customers(); ++customer) {
        const double factor = ratio * (1 + demand * (2 * random.unit() - 1));
        for (auto at = orders.starts[customer]; at < orders.starts[customer + 1]; ++at) {
            for (Money* profit : {&orders.leader_profits[at], &orders.follower_profits[at]})
                *profit = std::llround(factor * double(*profit));
        }
    }
    Terms terms = market;
    for (auto* amounts : {&terms.follower_cost, &terms.closing_cost, &terms.opening_spread,
                          &terms.closing_spread}) {
        for (Money& amount : *amounts)
            amount = available(amount) ? std::llround(ratio * double(amount)) : amount;
    }
    for (auto* costs : {&terms.leader_cost, &terms.protection_cost}) {
        for (Money& cost : *costs) cost = available(cost) ? 0 : cost;
    }
    Market result(std::move(orders), std::move(terms));
    if (demand > 0) result = presolve(result);
    // Raised only now: the constructor allows a larger total for spreads than for costs.
    for (int site = 0; site < market.sites(); ++site) {
        result.follower_cost[site] +=
            std::llround(random.unit() * double(result.opening_spread[site]));
        result.closing_cost[site] +=
            std::llround(random.unit() * double(result.closing_spread[site]));
    }
    return result;
}

}  // namespace

Report make_draws(const Market& market, const DrawSlice& slice, std::vector<Draw>& draws,
                  Deadline& deadline) {
    check_moves(market, slice.guess);
    if (!(slice.demand >= 0 && slice.demand < 1))
        throw std::invalid_argument("demand: expected a share from 0 to below 1");
    const double ratio = ratio_for(market, slice.demand);
    const double spent = double(outlay(market, slice.guess.plan));
    Report report;
    for (std::int64_t number = slice.first;
         number < slice.end && report.work < slice.work && !deadline.expired(); ++number) {
        const Random random(Random::mix(slice.seed + Random::mix(std::uint64_t(number))));
        const Market own = drawn(market, ratio, slice.demand, random);
        follower::Responder responder(own);
        const Play play = responder.respond_from(slice.guess, {}, deadline);
        report.work += responder.work() + 5 * (market.pairs() + market.sites());
        if (!play.exact) break;
        ++report.evaluations;
        draws.emplace_back(double(play.leader_profit) / ratio - spent, play.closed);
        if (slice.demand == 0 && (!report.best || draws.back().first < double(report.value())))
            report.best = replayed(market, play);
    }
    return report;
}

}  // namespace unfairloc::leader

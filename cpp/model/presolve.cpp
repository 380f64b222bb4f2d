#include "model/presolve.hpp"

#include <algorithm>
#include <compare>
#include <functional>
#include <numeric>
#include <stdexcept>

#include "model/union_find.hpp"

namespace unfairloc {
namespace {

// A customer, and for each party its places by falling profit. Customers who are `falling` have no
// ranking written out, and so sort first among those with their order.
struct Row {
    int customer;
    std::span<const Index> order;
    std::vector<Index> ranking;
};

Row cut_row(const Market& market, int customer) {
    const std::size_t reach = market.reach(customer);
    Row row{customer, {market.order(customer), reach}, {}};
    if (market.falling(customer)) return row;
    for (const Money* profits :
         {market.leader_profits(customer), market.follower_profits(customer)}) {
        row.ranking.resize(row.ranking.size() + reach);
        const auto places = std::span(row.ranking).last(reach);
        std::iota(places.begin(), places.end(), Index{0});
        std::ranges::stable_sort(places, std::greater(), [&](Index at) { return profits[at]; });
    }
    return row;
}

// An order comes right after the longer ones that begin with it.
bool sorts_before(const Row& a, const Row& b) {
    const auto [left, right] = std::ranges::mismatch(a.order, b.order);
    if (left != a.order.end() && right != b.order.end()) return *left < *right;
    if (a.order.size() != b.order.size()) return a.order.size() > b.order.size();
    return a.ranking != b.ranking ? a.ranking < b.ranking : a.customer < b.customer;
}

// Falling profits still fall when a shorter order is continued with sites that earn nothing.
bool merges_into(const Row& row, const Row& host) {
    return row.ranking == host.ranking && row.order.size() <= host.order.size() &&
           std::ranges::equal(row.order, host.order.first(row.order.size()));
}

}  // namespace

Market presolve(const Market& market) {
    std::vector<Row> rows;
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (market.reach(customer) > 0) rows.push_back(cut_row(market, customer));
    }
    std::ranges::sort(rows, sorts_before);

    Orders orders;
    const Row* host = nullptr;
    for (const Row& row : rows) {
        if (!host || !merges_into(row, *host)) {
            host = &row;
            for (const Index site : row.order) orders.add(site, 0, 0);
            orders.end_customer();
        }
        const std::size_t start = orders.sites.size() - host->order.size();
        for (std::size_t place = 0; place < row.order.size(); ++place) {
            orders.leader_profits[start + place] += market.leader_profits(row.customer)[place];
            orders.follower_profits[start + place] += market.follower_profits(row.customer)[place];
        }
    }
    return {std::move(orders), market};
}

std::vector<Sites> regions(const Market& market) {
    UnionFind linked(market.sites());
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Index* order = market.order(customer);
        for (int place = 1; place < market.reach(customer); ++place)
            linked.join(order[place], order[0]);
    }
    std::vector<Sites> found = linked.sets();
    std::ranges::stable_sort(found, std::greater(), &Sites::size);
    return found;
}

std::vector<Market> submarkets(const Market& market, const std::vector<Sites>& parts) {
    std::vector<int> part_of(market.sites(), -1), renumbered(market.sites());
    std::vector<Terms> terms(parts.size());
    for (int part = 0; part < std::ssize(parts); ++part) {
        for (const int site : parts[part]) {
            if (site < 0 || site >= market.sites() || part_of[site] >= 0)
                throw std::invalid_argument("sites: one is unknown or repeated");
            part_of[site] = part;
            renumbered[site] = static_cast<int>(terms[part].required.size());
            terms[part].copy_site(market, site);
        }
        terms[part].leader_limit = market.leader_limit;
        terms[part].follower_limit = market.follower_limit;
        terms[part].leader_budget = market.leader_budget;
    }
    std::vector<Orders> orders(parts.size());
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (market.reach(customer) == 0) continue;
        const Index* order = market.order(customer);
        const int part = part_of[order[0]];
        for (int place = 0; place < market.reach(customer); ++place) {
            if (part_of[order[place]] != part)
                throw std::invalid_argument("sites: they are not a union of regions");
            if (part < 0) continue;
            orders[part].add(renumbered[order[place]], market.leader_profits(customer)[place],
                             market.follower_profits(customer)[place]);
        }
        if (part >= 0) orders[part].end_customer();
    }
    std::vector<Market> markets;
    for (std::size_t part = 0; part < parts.size(); ++part)
        markets.emplace_back(std::move(orders[part]), std::move(terms[part]));
    return markets;
}

Market submarket(const Market& market, const Sites& sites) {
    return std::move(submarkets(market, {sites}).front());
}

Market with_limits(const Market& market, int leader_limit, Money leader_budget) {
    Terms terms = market;
    terms.leader_limit = leader_limit;
    terms.leader_budget = leader_budget;
    return {market.orders(), std::move(terms)};
}

}  // namespace unfairloc

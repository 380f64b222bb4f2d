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

// The sites that can matter to the customer.
std::span<const Index> live_order(const Market& market, int customer) {
    const std::span order(market.order(customer), market.reach(customer));
    if (!market.falling(customer)) return order;
    const auto store = std::ranges::find_if(order, [&](int site) { return market.rival[site]; });
    return {order.begin(), store == order.end() ? store : store + 1};
}

// Under split demand, gives the customer that was added last the weights of this one.
void copy_weights(const Market& market, int customer, Orders& orders) {
    if (!market.split()) return;
    const double* weights = market.weights(customer);
    orders.weights.insert(orders.weights.end(), weights, weights + market.length(customer));
    orders.outside.push_back(market.outside(customer));
}

}  // namespace

Market presolve(const Market& market) {
    if (market.split()) return market;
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

std::vector<Sites> components(const Market& market) {
    UnionFind linked(market.sites());
    std::vector<std::pair<int, int>>
        met;  // a site, and a rival's store that it shares customers with
    for (int customer = 0; customer < market.customers(); ++customer) {
        const std::span<const Index> order = live_order(market, customer);
        const auto first =
            std::ranges::find_if(order, [&](int site) { return !market.rival[site]; });
        for (const int site : first == order.end() ? order.first(0) : order) {
            if (market.rival[site]) met.emplace_back(*first, site);
            if (!market.rival[site]) linked.join(site, *first);
        }
    }
    std::vector<Sites> found = linked.sets();
    std::erase_if(found, [&](const Sites& sites) { return market.rival[sites.front()]; });
    std::ranges::stable_sort(found, std::greater(), &Sites::size);
    std::vector<Sites*> own(market.sites());
    for (Sites& sites : found) own[linked.find(sites.front())] = &sites;
    for (const auto& [site, store] : met) own[linked.find(site)]->push_back(store);
    for (Sites& sites : found) {
        std::ranges::sort(sites);
        sites.erase(std::ranges::unique(sites).begin(), sites.end());
    }
    return found;
}

Market submarket(const Market& market, const Sites& sites) {
    std::vector<int> renumbered(market.sites(), -1);
    Terms terms;
    for (const int site : sites) {
        if (site < 0 || site >= market.sites() || renumbered[site] >= 0)
            throw std::invalid_argument("sites: one is unknown or repeated");
        renumbered[site] = static_cast<int>(terms.required.size());
        terms.copy_site(market, site);
    }
    terms.leader_limit = market.leader_limit;
    terms.follower_limit = market.follower_limit;
    terms.leader_budget = market.leader_budget;
    for (std::size_t site = 0; market.follower_limit == 0 && site < sites.size(); ++site) {
        if (!terms.rival[site]) terms.follower_cost[site] = kUnavailable;
    }
    const auto inside = [&](int site) { return renumbered[site] >= 0; };
    const auto linking = [&](int site) { return inside(site) && !market.rival[site]; };
    Orders orders;
    orders.tolerance = market.orders().tolerance;
    for (int customer = 0; customer < market.customers(); ++customer) {
        const std::span<const Index> order = live_order(market, customer);
        if (order.empty() || !std::ranges::all_of(order, inside)) {
            if (std::ranges::any_of(order, linking))
                throw std::invalid_argument("sites: they are not a union of regions");
            continue;
        }
        for (std::size_t place = 0; place < order.size(); ++place)
            orders.add(renumbered[order[place]], market.leader_profits(customer)[place],
                       market.follower_profits(customer)[place]);
        orders.end_customer();
        copy_weights(market, customer, orders);
    }
    Market part(std::move(orders), std::move(terms));
    return std::ranges::count(part.rival, 0) < part.sites() ? presolve(part) : std::move(part);
}

}  // namespace unfairloc

#include "estimating/capture.hpp"

#include <algorithm>
#include <stdexcept>

#include "estimating/subsets.hpp"

namespace unfairloc {

CaptureSets capture_sets(const Market& market, int customer, int site) {
    if (customer < 0 || customer >= market.customers() || site < 0 || site >= market.sites())
        throw std::invalid_argument("no such customer or site");
    require_whole(market);
    std::vector<int> rank(market.sites());
    for (int place = 0; place < market.sites(); ++place)
        rank[market.order(customer)[place]] = place;
    CaptureSets sets;
    for (int other = 0; other < market.sites(); ++other) {
        if (rank[other] <= rank[site]) sets.j2.try_emplace(other);
        if (rank[other] >= rank[site]) continue;
        sets.better.push_back(other);
        sets.j1.try_emplace(other);
    }
    for (int other = 0; other < market.customers(); ++other) {
        const Index* order = market.order(other);
        const int own = static_cast<int>(std::find(order, order + market.sites(), site) - order);
        int outside = 0;  // the first place that is neither in N(i) nor the site
        while (outside < market.sites() && rank[order[outside]] <= rank[site]) ++outside;
        if (outside < own) continue;
        sets.held.push_back(other);
        for (int place = 0; place < own; ++place) sets.j1[order[place]].push_back(other);
        for (int place = 0; place < outside; ++place) sets.j2[order[place]].push_back(other);
    }
    return sets;
}

}  // namespace unfairloc

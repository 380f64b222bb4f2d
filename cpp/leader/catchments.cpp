#include "leader/catchments.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace unfairloc::leader {
namespace {

constexpr std::size_t kNeighbours = 64;
constexpr std::size_t kWitnesses = 12;  // customers asked about a site's neighbours

}  // namespace

Catchments::Catchments(const Market& market)
    : begin_(market.sites() + 1), width_(std::min<std::size_t>(kNeighbours, market.sites())) {
    int longest = 0;
    for (int customer = 0; customer < market.customers(); ++customer) {
        const int reach = market.reach(customer);
        longest = std::max(longest, reach);
        for (int place = 0; place < reach; ++place) ++begin_[market.order(customer)[place] + 1];
    }
    std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
    contacts_.resize(begin_.back());
    std::vector<std::size_t> next = begin_;
    for (int place = 0; place < longest; ++place) {
        for (int customer = 0; customer < market.customers(); ++customer) {
            if (place >= market.reach(customer)) continue;
            contacts_[next[market.order(customer)[place]]++] = {
                customer, place, market.follower_profits(customer)[place]};
        }
    }
    find_neighbours(market);
}

void Catchments::find_neighbours(const Market& market) {
    std::vector<float> closeness(market.sites());
    std::vector<int> met;
    const auto meet = [&](int site, float weight) {
        if (closeness[site] == 0) met.push_back(site);
        closeness[site] += weight;
    };
    for (int site = 0; site < market.sites(); ++site) {
        meet(site, 1e9f);
        for (const Contact& contact : of(site).first(std::min(kWitnesses, of(site).size()))) {
            const auto weight = 1 / static_cast<float>((1 + contact.place) * (1 + contact.place));
            const int depth = std::min(market.length(contact.customer), int(2 * kNeighbours));
            for (int place = 0; place < depth; ++place)
                meet(market.order(contact.customer)[place], weight / float(3 + place));
        }
        for (int other = 0; met.size() < width_; ++other) meet(other, 1);  // it has no customers
        std::partial_sort(met.begin(), met.begin() + width_, met.end(), [&](int a, int b) {
            return closeness[a] != closeness[b] ? closeness[a] > closeness[b] : a < b;
        });
        neighbours_.insert(neighbours_.end(), met.begin(), met.begin() + width_);
        for (const int other : met) closeness[other] = 0;
        met.clear();
    }
}

}  // namespace unfairloc::leader

#include "leader/catchments.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

#include "model/union_find.hpp"

namespace unfairloc::leader {
namespace {

constexpr std::size_t kNeighbours = 64, kNear = 10;
constexpr std::size_t kWitnesses = 12;  // at least so many customers name a site's neighbours
constexpr double kUnevenness = 0.5;

}  // namespace

Catchments::Catchments(const Market& market) : begin_(market.sites() + 1) {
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
        for (const Contact& contact : of(site)) {
            if (contact.place > 1 &&
                &contact >= of(site).data() + std::min(kWitnesses, of(site).size()))
                break;
            const auto weight = 1 / static_cast<float>((1 + contact.place) * (1 + contact.place));
            const int depth = std::min(market.length(contact.customer), int(2 * kNeighbours));
            for (int place = 0; place < depth; ++place)
                meet(market.order(contact.customer)[place], weight / float(3 + place));
        }
        const std::size_t count = std::min(kNeighbours, met.size());
        std::partial_sort(met.begin(), met.begin() + count, met.end(), [&](int a, int b) {
            return closeness[a] != closeness[b] ? closeness[a] > closeness[b] : a < b;
        });
        neighbours_.insert(neighbours_.end(), met.begin(), met.begin() + count);
        first_neighbour_.push_back(neighbours_.size());
        for (const int other : met) closeness[other] = 0;
        met.clear();
    }
}

// A site's k-th neighbour lies about the root of k away, in units of the local spacing of sites.
Sites Catchments::around(std::span<const int> centres, int count, Random& random) const {
    using Arrival = std::pair<float, int>;
    std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> queue;
    for (const int centre : centres) queue.emplace(0, centre);
    std::vector<std::uint8_t> reached(begin_.size());
    Sites found;
    while (!queue.empty() && std::ssize(found) < count) {
        const auto [distance, site] = queue.top();
        queue.pop();
        if (std::exchange(reached[site], true)) continue;
        found.push_back(site);
        const auto stretch = static_cast<float>(1 + kUnevenness * random.unit());
        float rank = 0;
        for (const int next : neighbours(site).subspan(1)) {
            if (++rank, !reached[next])
                queue.emplace(distance + stretch * std::sqrt(rank + 1), next);
        }
    }
    return found;
}

std::vector<Sites> Catchments::patches(const std::vector<Use>& some,
                                       const std::vector<Use>& other) const {
    const auto same = [&](int site) { return some[site] == other[site]; };
    UnionFind linked(static_cast<int>(some.size()));
    for (int site = 0; site < std::ssize(some); ++site) {
        for (const int near : neighbours(site).first(std::min(kNear, neighbours(site).size()))) {
            if (!same(site) && !same(near)) linked.join(site, near);
        }
    }
    std::vector<Sites> found = linked.sets();
    std::erase_if(found, [&](const Sites& patch) { return same(patch.front()); });
    return found;
}

}  // namespace unfairloc::leader

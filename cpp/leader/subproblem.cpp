#include "leader/subproblem.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace unfairloc::leader {

Money BlockObjective::value(const Market& market, const std::vector<Use>& uses) const {
    const auto lane = [&](int site) { return std::min(int(uses[site]), int{kLeaderLane}); };
    Money sum = 0;
    for (int site = 0; site < market.sites(); ++site) sum += sites[site][lane(site)];
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Index *order = market.order(customer), *end = order + market.reach(customer);
        const Index* first =
            std::find_if(order, end, [&](int site) { return lane(site) != kEmptyLane; });
        const auto pair = market.orders().starts[customer] + (first - order);
        sum += first == end ? with_nobody[customer]
                            : (lane(*first) == kLeaderLane ? with_leader : with_follower)[pair];
    }
    return sum;
}

const Catchments& Subproblem::catchments() const {
    const std::lock_guard lock(mutex_);
    if (!catchments_) catchments_.emplace(market);
    return *catchments_;
}

Subproblem::Subproblem(std::shared_ptr<const Market> own, std::optional<BlockObjective> objective)
    : shared_market(std::move(own)), market(*shared_market), block(std::move(objective)) {
    if (!block) return;
    double size = 0;
    const auto add = [&](const auto& amounts) {
        for (const Money amount : amounts) size += std::abs(double(amount));
    };
    std::ranges::for_each(block->sites, add);
    add(block->with_leader), add(block->with_follower), add(block->with_nobody);
    if (std::ssize(block->sites) != market.sites() ||
        std::ssize(block->complete) != market.sites() ||
        std::ssize(block->with_leader) != market.pairs() ||
        std::ssize(block->with_follower) != market.pairs() ||
        std::ssize(block->with_nobody) != market.customers() ||
        size > double(BlockObjective::kMostTotal))
        throw std::invalid_argument("a block's objective does not fit its market");
}

}  // namespace unfairloc::leader

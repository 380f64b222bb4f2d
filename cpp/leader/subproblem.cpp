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
        const Lanes* amounts = pairs.data() + market.orders().starts[customer];
        int taken = kEmptyLane;
        for (int place = 0; place < market.reach(customer) && taken == kEmptyLane; ++place)
            sum += amounts[place][taken = lane(market.order(customer)[place])];
        if (taken == kEmptyLane) sum += with_nobody[customer];
    }
    return sum >> shift;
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
    std::ranges::for_each(block->pairs, add);
    add(block->with_nobody);
    if (std::ssize(block->sites) != market.sites() ||
        std::ssize(block->complete) != market.sites() || std::ssize(block->own) != market.sites() ||
        block->shift < 0 || block->shift > BlockObjective::kMostShift || block->depth < 0 ||
        block->depth > kMaxTotal || std::ssize(block->pairs) != market.pairs() ||
        std::ssize(block->with_nobody) != market.customers() ||
        size > double(BlockObjective::kMostTotal))
        throw std::invalid_argument("a block's objective does not fit its market");
}

}  // namespace unfairloc::leader

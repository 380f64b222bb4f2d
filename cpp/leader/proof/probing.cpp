#include "leader/proof/probing.hpp"

#include <algorithm>
#include <utility>

namespace unfairloc::leader {
namespace {

// The sites after the first 63 share the last bit, so an item that has it is implied by no other.
constexpr std::size_t kLastBit = 63;

}  // namespace

std::uint64_t Probing::bit_of(int site) {
    if (bits_[site] == 0) {
        bits_[site] = std::uint64_t{1} << std::min(numbered_.size(), kLastBit);
        numbered_.push_back(site);
    }
    return bits_[site];
}

// Customers who have passed the same sites share a column, and so one item.
void Probing::add(std::span<const FlowNetwork::Step> walk, std::size_t first, std::size_t last,
                  Money amount) {
    std::uint64_t passed = 0;
    for (std::size_t at = 0; at <= last && amount > 0; ++at) {
        const FlowNetwork::Step& step = walk[at];
        if (step.forks() && step.site == FlowNetwork::kNoSite) return;
        if (at >= first && has_lane(step.lanes, kLeaderLane)) {
            const int column = step.column_of(kLeaderLane);
            if (column >= std::ssize(item_of_column_)) item_of_column_.resize(2 * column + 1, -1);
            if (item_of_column_[column] < 0) {
                const int list = step.forks() ? step.site : int(bits_.size());
                item_of_column_[column] = int(items_.size());
                items_.push_back(
                    {column, list, passed, 0, std::exchange(heads_[list], int(items_.size()))});
            }
            items_[item_of_column_[column]].amount += amount;
        }
        if (at < last) passed |= bit_of(step.site);
    }
}

Money Probing::implied(const Item& item, int list) const {
    const std::uint64_t others = ~item.passed | std::uint64_t{1} << kLastBit;
    Money sum = 0;
    for (int at = heads_[list]; at >= 0; at = items_[at].next)
        sum += items_[at].passed & others ? 0 : items_[at].amount;
    return sum;
}

void Probing::probe(Money capacity, std::vector<Item>& impossible) {
    const int sure = int(bits_.size());
    for (const Item& item : items_) {
        if (implied(item, sure) + (item.list == sure ? 0 : implied(item, item.list)) > capacity)
            impossible.push_back(item);
    }
    for (const Item& item : items_) heads_[item.list] = item_of_column_[item.column] = -1;
    for (const int site : numbered_) bits_[site] = 0;
    items_.clear();
    numbered_.clear();
}

}  // namespace unfairloc::leader

#include <algorithm>

#include "leader/proof/optimality_cuts.hpp"

namespace unfairloc::leader {
namespace {

// An entry's knapsack is also rounded to halves and to thirds of its capacity.
constexpr int kMostParts = 3;

enum SingleMove : std::uint64_t {
    kEntry,
    kClosing = kMostParts,
    kTaking,
    kExit,
    kProbed,
    kSingleMoves
};

std::uint64_t single_key(int site, SingleMove move) { return kSingleMoves * site + move; }

}  // namespace

std::optional<int> CutWriter::single_move_site(std::uint64_t key, int sites) {
    return key < single_key(sites, kEntry) ? std::optional(int(key / kSingleMoves)) : std::nullopt;
}

std::uint64_t CutWriter::single_move_at(std::uint64_t key, int site) {
    return single_key(site, SingleMove(key % kSingleMoves));
}

// The step of the walk at which the site in this place is met, or -1.
int CutWriter::step_at(int customer, int place) const {
    const std::span<const FlowNetwork::Step> walk = network_.walk(customer);
    if (place > walk.back().place) return -1;
    const auto step = std::ranges::find(walk, place, &FlowNetwork::Step::place);
    return step != walk.end() && step->site != FlowNetwork::kNoSite ? int(step - walk.begin()) : -1;
}

void CutWriter::write_single_moves(int site) {
    const bool opens = available(market_.follower_cost[site]) && has_room(1);
    if (domain(site) & kMayBeEmpty && opens) write_entry(site);
    if (domain(site) & kMayBeUnprotected && available(market_.closing_cost[site])) {
        write_closing(site, false);
        if (opens) write_closing(site, true);
    }
    if (domain(site) & kMayFollow && program_.complete(site)) write_exit(site);
    for (const Probing::Item& item : impossible_) program_.add(item.column, item.amount);
    if (program_.end_row(single_key(site, kProbed))) counts_.probing += std::ssize(impossible_);
    impossible_.clear();
}

// Sets what an entry gains from the customer at each end of its walk. Returns the least that it
// gains if the site is empty.
Money CutWriter::price_entry(const Contact& contact) {
    const std::span<const FlowNetwork::Step> walk = network_.walk(contact.customer);
    Money least = walk[0].place >= contact.place ? contact.follower_profit : 0;
    for (std::size_t at = 0; at < walk.size(); ++at) {
        const bool behind = walk[at].place > contact.place;
        with_leader_[at] = behind ? contact.follower_profit : 0;
        with_follower_[at] = std::max<Money>(0, with_leader_[at] - walk[at].most_follower);
        if (behind) least = std::min(least, with_follower_[at]);
    }
    return least;
}

// Moves that only add must lose at least one unit: had they broken even, making them would give a
// larger pessimistic response, and the tree looks for a largest one.
//
// Where a few customers fill the knapsack, it is written again with what is sure taken out, and all
// amounts rounded down to multiples of a divisor: a Chvatal-Gomory cut.
void CutWriter::write_entry(int site) {
    const auto for_each_passer = [&](const auto& visit) {
        for (const Contact& contact : catchments_.of(site)) {
            if (contact.place > farthest_) break;
            const std::span<const FlowNetwork::Step> walk = network_.walk(contact.customer);
            if (contact.place >= walk.back().place || contact.follower_profit == 0) continue;
            visit(contact, walk, price_entry(contact));
            program_.add_walk(contact.customer, with_follower_.data(), with_leader_.data());
        }
    };
    const Money capacity = market_.follower_cost[site] - 1;
    Money room = capacity, largest = 0;
    for_each_passer([&](const Contact& contact, const auto& walk, Money least) {
        const auto behind =
            std::ranges::upper_bound(walk, contact.place, {}, &FlowNetwork::Step::place);
        probing_.add(walk, behind - walk.begin(), walk.size() - 1, contact.follower_profit);
        room -= least, largest = std::max(largest, contact.follower_profit - least);
    });
    program_.add_site(site, kEmptyLane, -capacity);
    program_.end_row(single_key(site, kEntry));
    probing_.probe(capacity, impossible_);

    for (int parts = 2; parts <= kMostParts && room > 0; ++parts) {
        const Money divisor = room / parts + 1;
        if (largest < divisor) continue;
        const auto rounded = [&](Money amount) {
            return std::max<Money>(0, amount) / divisor * divisor;
        };
        for_each_passer([&](const Contact&, const auto& walk, Money least) {
            for (std::size_t at = 0; at < walk.size(); ++at) {
                with_leader_[at] = rounded(with_leader_[at] - least);
                with_follower_[at] = rounded(with_follower_[at] - least);
            }
        });
        program_.add_site(site, kEmptyLane, -rounded(room));
        counts_.rounding += program_.end_row(single_key(site, SingleMove(kEntry + parts - 1)));
    }
}

void CutWriter::write_closing(int site, bool taking) {
    Money at_stake = 0;
    for (const auto& [customer, place, profit] : catchments_.of(site)) {
        if (place > farthest_) break;
        const int step = step_at(customer, place);
        if (step < 0) continue;
        const Money gain = taking && market_.falling(customer)
                               ? profit
                               : std::max(taking * profit, offer_behind(customer, place));
        program_.add(network_.walk(customer)[step].column_of(kLeaderLane), gain);
        at_stake += gain;
        if (!(domain(site) & kMayBeProtected))
            probing_.add(network_.walk(customer), step, step, gain);
    }
    const Money cost = market_.closing_cost[site] + (taking ? market_.follower_cost[site] : 0);
    program_.add_site(site, kLeaderLane, 1 - cost);
    program_.add_protection(site, -std::max<Money>(0, at_stake + 1 - cost));
    program_.end_row(single_key(site, taking ? kTaking : kClosing));
    probing_.probe(cost - 1, impossible_);
}

void CutWriter::write_exit(int site) {
    for (const auto& [customer, place, profit] : catchments_.of(site)) {
        if (place > farthest_) break;
        if (place > network_.horizon(customer) || profit == 0) continue;
        const std::span<const FlowNetwork::Step> walk = network_.walk(customer);
        const int step = step_at(customer, place);
        const Money loss = std::max<Money>(0, profit - offer_behind(customer, place));
        if (!market_.falling(customer)) {
            // The site may serve the customer without being its favourite.
            program_.add_site(site, kFollowerLane, -loss);
        } else if (step >= 0) {
            program_.add(walk[step].column_of(kFollowerLane), -loss);
        } else {
            program_.add(walk.back().column_of(kFollowerLane), -loss);
        }
    }
    program_.add_site(site, kFollowerLane, market_.follower_cost[site]);
    program_.end_row(single_key(site, kExit));
}

}  // namespace unfairloc::leader

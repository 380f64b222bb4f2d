#include "follower/restriction.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "follower/lanes.hpp"

namespace unfairloc::follower {
namespace {

constexpr int kAlways = FreeMoves::kAlways;
constexpr double kUnbeatable = std::numeric_limits<double>::infinity();

}  // namespace

void Restrictor::keep_variables(const PackedProblem& parent, const Choices& choices,
                                PackedProblem& child) {
    child.shift = parent.shift;
    child.constant = parent.constant;
    child.room = parent.room;
    child.openings = 0;
    child.variables.assign(1, parent.variables[kAlways]);
    renumbered_.assign(parent.size(), kAlways);
    made_.assign(parent.size(), 1);
    possible_.assign(parent.size(), 1);
    for (int old = 1; old < parent.size(); ++old) {
        const FreeMoves::Variable& variable = parent.variables[old];
        const bool opens = old <= parent.openings;
        if (choices[variable.move] == Choice::kNo) {
            renumbered_[old] = FreeMoves::kRuledOut;
            made_[old] = possible_[old] = 0;
        } else if (choices[variable.move] == Choice::kYes) {
            child.constant -= variable.cost;
            child.room -= opens;
        } else {
            renumbered_[old] = child.size();
            made_[old] = 0;
            child.variables.push_back(variable);
            child.openings += opens;
        }
    }
    for (int at = 1; at <= child.openings; ++at)
        child.variables[at].needs = renumbered_[child.variables[at].needs];
}

// The offers of the sites just opened become floors.
template <typename Lanes>
UNFAIRLOC_INLINE inline void Restrictor::raise_floors(const PackedProblem& parent,
                                                      PackedProblem& child) {
    double* const floors = child.floor.data();
    for (const auto [first, end] : parent.batches) {
        for (int row = first; row < end; row += kLanes)
            Lanes(&parent.floor[row]).store(floors + row);
    }
    for (int old = 1; old <= parent.openings; ++old) {
        if (renumbered_[old] != kAlways) continue;
        for (int tile = parent.first_tile[old]; tile < parent.first_tile[old + 1]; ++tile) {
            double* const floor = floors + parent.tile_row[tile];
            larger(Lanes(floor), Lanes(parent.tile(tile))).store(floor);
        }
    }
}

// A gate that is made joins its stage to the one before, which takes its floor and its price. A
// gate that is ruled out ends the customer's stages. What a customer pays in any case goes to the
// constant, and only what exceeds it stays.
template <typename Lanes>
UNFAIRLOC_INLINE inline void Restrictor::keep_stages(const PackedProblem& parent, Money slack,
                                                     PackedProblem& child) {
    double *const floors = child.floor.data(), *const prices = child.price.data(),
                  *const ceilings = child.ceiling.data();
    double *const to_beat = to_beat_.data(), *const secured_by_slot = secured_.data();
    const double *const old_prices = parent.price.data(), *const old_ceilings =
                                                              parent.ceiling.data();
    const double *const made = made_.data(), *const possible = possible_.data();
    const int *const old_gates = parent.gate.data(), *const renumbered = renumbered_.data();
    int* const gates = child.gate.data();
    const Lanes shortfall = double(slack + 1);
    Lanes total = 0.0;
    for (const auto [first, end] : parent.batches) {
        Lanes later_floor = 0.0, later_price = 0.0;
        for (int row = end - kLanes; row >= first; row -= kLanes) {
            const Lanes floor = larger(later_floor, Lanes(floors + row));
            const Lanes price =
                larger(later_price, smaller(Lanes(old_prices + row), Lanes(old_ceilings + row)));
            floor.store(floors + row);
            price.store(prices + row);
            const Lanes joined = Lanes::gather(made, old_gates + row);
            later_floor = joined * floor;
            later_price = joined * price;
        }
        const Lanes secured(floors + first);
        Lanes sure = secured, paid = 0.0, reached = 1.0;
        total = total + secured;
        for (int row = first; row < end; row += kLanes) {
            reached = reached * Lanes::gather(possible, old_gates + row);
            for (int slot = row; slot < row + kLanes; ++slot)
                gates[slot] = std::max(kAlways, renumbered[old_gates[slot]]);
            const Lanes own = reached * Lanes(floors + row);
            const Lanes floor = if_above(own, sure, own - secured, 0.0);
            sure = larger(sure, own);
            paid = larger(paid, Lanes(prices + row));
            if_above(reached, 0.0, larger(sure, paid - shortfall), kUnbeatable)
                .store(to_beat + row);
            secured.store(secured_by_slot + row);
            floor.store(floors + row);
            floor.store(ceilings + row);
            larger(paid - secured, 0.0).store(prices + row);
        }
    }
    child.constant += Money(total.sum());
}

// Which tiles stay cannot be predicted, so they are marked 64 at a time, without a branch.
template <typename Lanes>
UNFAIRLOC_INLINE inline void Restrictor::keep_offers(const PackedProblem& parent,
                                                     PackedProblem& child) {
    child.first_tile.assign(2, 0);
    child.tile_row.resize(parent.tiles());
    child.offers.resize(parent.offers.size());
    const double *const to_beat = to_beat_.data(), *const secured = secured_.data(),
                        *const offers = parent.offers.data();
    const int* const rows = parent.tile_row.data();
    double *const ceilings = child.ceiling.data(), *const kept_offers = child.offers.data();
    int* const kept_rows = child.tile_row.data();
    std::size_t kept = 0;
    for (int old = 1; old <= parent.openings; ++old) {
        if (renumbered_[old] <= kAlways) continue;
        Lanes most_gain = 0.0;
        const std::size_t end = parent.first_tile[old + 1];
        for (std::size_t first = parent.first_tile[old]; first < end; first += 64) {
            std::uint64_t marks = 0;
            for (std::size_t tile = std::min(end, first + 64); tile-- > first;)
                marks = 2 * marks +
                        any_above(Lanes(offers + tile * kLanes), Lanes(to_beat + rows[tile]));
            for (; marks != 0; marks &= marks - 1, ++kept) {
                const std::size_t tile = first + std::countr_zero(marks);
                const int row = kept_rows[kept] = rows[tile];
                const Lanes offer(offers + tile * kLanes);
                const Lanes left = if_above(offer, Lanes(to_beat + row),
                                            offer - Lanes(secured + row), PackedProblem::kNoOffer);
                left.store(kept_offers + kept * kLanes);
                larger(Lanes(ceilings + row), left).store(ceilings + row);
                most_gain = most_gain + larger(left, 0.0);
            }
        }
        child.variables[renumbered_[old]].most_gain = Money(most_gain.sum());
        child.first_tile.push_back(static_cast<int>(kept));
    }
    child.tile_row.resize(kept);
    child.offers.resize(kept * kLanes);
}

// Raises each ceiling to those behind it, and drops the rows and batches that offer nothing.
template <typename Lanes>
UNFAIRLOC_INLINE inline void Restrictor::close_ceilings(PackedProblem& child) {
    behind_.assign(std::size_t(child.size()) * kLanes, 0);
    double* const ceilings = child.ceiling.data();
    Lanes revenue = 0.0, customers = 0.0;
    child.rows = 0;
    for (auto& [first, end] : child.batches) {
        while (end > first && !any_above(Lanes(ceilings + end - kLanes), 0.0)) end -= kLanes;
        Lanes ceiling = 0.0;
        for (int row = end - kLanes; row >= first; row -= kLanes) {
            ceiling = larger(ceiling, Lanes(ceilings + row));
            ceiling.store(ceilings + row);
            if (row > first) ceiling.add_to(behind_.data(), &child.gate[row]);
        }
        revenue = revenue + ceiling;
        customers = customers + smaller(ceiling, 1.0);
        child.rows += (end - first) / kLanes;
    }
    for (int at = child.openings + 1; at < child.size(); ++at)
        child.variables[at].most_gain = Money(Lanes(&behind_[at * kLanes]).sum());
    child.revenue = Money(revenue.sum());
    child.customers = static_cast<int>(customers.sum());
    std::erase_if(child.batches, [](const auto& batch) { return batch.first == batch.end; });
}

void Restrictor::restrict(const PackedProblem& parent, const Choices& choices, Money slack,
                          PackedProblem& child) {
    keep_variables(parent, choices, child);
    child.batches = parent.batches;
    for (auto* amounts : {&child.ceiling, &child.floor, &child.price, &to_beat_, &secured_})
        amounts->resize(parent.slots());
    child.gate.resize(parent.slots());
    vectorised([&]<typename Lanes>() UNFAIRLOC_INLINE {
        raise_floors<Lanes>(parent, child);
        keep_stages<Lanes>(parent, slack, child);
        keep_offers<Lanes>(parent, child);
        close_ceilings<Lanes>(child);
    });
}

}  // namespace unfairloc::follower

#include "follower/improve.hpp"

#include <algorithm>
#include <limits>

#include "follower/lanes.hpp"

namespace unfairloc::follower {

template <typename Lanes>
UNFAIRLOC_INLINE inline void Improver::rank_open_offers(const PackedProblem& problem,
                                                        const std::vector<std::uint8_t>& taken) {
    taken_.assign(taken.begin(), taken.end());
    best_.resize(problem.slots());
    second_.resize(problem.slots());
    double *const best = best_.data(), *const second = second_.data();
    for (const auto [first, end] : problem.batches) {
        for (int row = first; row < end; row += kLanes) {
            Lanes(&problem.floor[row]).store(best + row);
            Lanes(0.0).store(second + row);
        }
    }
    for (int at = 1; at <= problem.openings; ++at) {
        if (!taken[at]) continue;
        for (int tile = problem.first_tile[at], end = problem.first_tile[at + 1]; tile < end;
             ++tile) {
            const int row = problem.tile_row[tile];
            const Lanes offer(problem.tile(tile)), before(best + row);
            larger(Lanes(second + row), smaller(before, offer)).store(second + row);
            larger(before, offer).store(best + row);
        }
    }
}

Money Improver::profit(const PackedProblem& problem, const std::vector<std::uint8_t>& taken) {
    Money sum = problem.constant;
    for (int at = 1; at < problem.size(); ++at) sum -= taken[at] * problem.variables[at].cost;
    vectorised([&]<typename Lanes>() UNFAIRLOC_INLINE {
        rank_open_offers<Lanes>(problem, taken);
        Lanes revenue = 0.0;
        for (const auto [first, end] : problem.batches) {
            Lanes pays = 0.0;
            for (int row = end - kLanes; row >= first; row -= kLanes)
                pays = larger(pays, Lanes(&best_[row])) *
                       Lanes::gather(taken_.data(), &problem.gate[row]);
            revenue = revenue + pays;
        }
        sum += Money(revenue.sum());
    });
    return sum;
}

// Dropping a gate loses what lies behind it, and adding the first that is missing gains what lies
// before the second. Leaves in each slot that is reached the two best offers of its whole customer,
// and in the others a best offer that nothing beats.
template <typename Lanes>
UNFAIRLOC_INLINE inline void Improver::value_closings(const PackedProblem& problem) {
    gate_changes_.assign(std::size_t(problem.size()) * kLanes, 0);
    for (const auto [first, end] : problem.batches) {
        const auto missing_at = [&](int row) UNFAIRLOC_INLINE {
            return 1.0 - Lanes::gather(taken_.data(), &problem.gate[row]);
        };
        Lanes best = 0.0, second = 0.0, behind = 0.0, missing = 0.0;
        int last = first;
        for (; last < end && any_above(2.0, missing); last += kLanes) {
            missing = missing + missing_at(last);
            const Lanes offer(&best_[last]);
            const Lanes top = if_above(missing, 0.0, 0.0, offer),
                        next = if_above(missing, 0.0, 0.0, Lanes(&second_[last]));
            second = larger(larger(second, next), smaller(best, top));
            best = larger(best, top);
            behind = larger(behind, if_above(missing, 1.0, 0.0, offer));
        }
        const Lanes unbeatable = std::numeric_limits<double>::infinity();
        Lanes before = 0.0;
        missing = 0.0;
        for (int row = first; row < last; row += kLanes) {
            const Lanes here = missing_at(row);
            const Lanes change =
                if_above(missing, 0.0, 0.0, if_above(here, 0.0, behind, before) - best);
            if (row > first) change.add_to(gate_changes_.data(), &problem.gate[row]);
            missing = missing + here;
            before = larger(before, Lanes(&best_[row]));
            if_above(missing, 0.0, unbeatable, best).store(&best_[row]);
            second.store(&second_[row]);
        }
        for (int row = last; row < end; row += kLanes) unbeatable.store(&best_[row]);
    }
    for (int at = problem.openings + 1; at < problem.size(); ++at)
        change_[at] += Money(Lanes(&gate_changes_[at * kLanes]).sum());
}

template <typename Lanes>
UNFAIRLOC_INLINE inline void Improver::value_openings(const PackedProblem& problem,
                                                      const std::vector<std::uint8_t>& taken) {
    for (int at = 1; at <= problem.openings; ++at) {
        Lanes change = 0.0;
        const int first = problem.first_tile[at], end = problem.first_tile[at + 1];
        for (int tile = first; tile < end && !taken[at]; ++tile)
            change = change +
                     larger(Lanes(problem.tile(tile)) - Lanes(&best_[problem.tile_row[tile]]), 0.0);
        for (int tile = first; tile < end && taken[at]; ++tile) {
            const Lanes best(&best_[problem.tile_row[tile]]),
                second(&second_[problem.tile_row[tile]]);
            change = change + if_above(best, Lanes(problem.tile(tile)), 0.0, second - best);
        }
        change_[at] += Money(change.sum());
    }
}

bool Improver::step(const PackedProblem& problem, std::vector<std::uint8_t>& taken) {
    change_.resize(problem.size());
    for (int at = 0; at < problem.size(); ++at)
        change_[at] = taken[at] ? problem.variables[at].cost : -problem.variables[at].cost;
    vectorised([&]<typename Lanes>() UNFAIRLOC_INLINE {
        rank_open_offers<Lanes>(problem, taken);
        value_closings<Lanes>(problem);
        value_openings<Lanes>(problem, taken);
    });
    int opened = 0;
    for (int at = 1; at <= problem.openings; ++at) {
        if (!taken[at]) continue;
        ++opened;
        change_[problem.variables[at].needs] = 0;  // the closing must stay
    }
    int best = FreeMoves::kAlways;
    change_[best] = 0;
    for (int at = opened < problem.room ? 1 : problem.openings + 1; at < problem.size(); ++at) {
        if (change_[at] > change_[best]) best = at;
    }
    if (best != FreeMoves::kAlways) taken[best] ^= 1;
    return best != FreeMoves::kAlways;
}

}  // namespace unfairloc::follower

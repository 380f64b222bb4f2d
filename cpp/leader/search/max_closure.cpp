#include "leader/search/max_closure.hpp"

#include <algorithm>
#include <numeric>

namespace unfairloc::leader {

void MaxClosureHeuristic::clear() {
    for (const int site : sites_) set_of_[site] = 0;
    sites_.clear();
    prizes_.clear();
}

void MaxClosureHeuristic::credit(Set set, double amount) {
    for (; set != 0; set &= set - 1) surplus_[std::countr_zero(set)] += amount;
}

// Starts from clearing every target and spares them, the least rewarding first, keeping the best
// set seen. Clearings only help each other, so one that does not pay now never will.
std::pair<double, MaxClosureHeuristic::Set> MaxClosureHeuristic::choose() {
    double total = std::accumulate(surplus_, surplus_ + sites_.size(), 0.0);
    for (const Prize& prize : prizes_) {
        total += prize.amount;
        credit(prize.needs, prize.amount);
    }
    std::pair<double, Set> best{0, 0};
    for (Set cleared = (Set{1} << sites_.size()) - 1; cleared != 0;) {
        Set spared = 0;
        int weakest = std::countr_zero(cleared);
        for (Set rest = cleared; rest != 0; rest &= rest - 1) {
            const int bit = std::countr_zero(rest);
            if (surplus_[bit] < 0) spared |= Set{1} << bit;
            if (surplus_[bit] < surplus_[weakest]) weakest = bit;
        }
        if (spared == 0) {
            best = std::max(best, {total, cleared});
            spared = Set{1} << weakest;
        }
        cleared &= ~spared;
        std::erase_if(prizes_, [&](const Prize& prize) {
            if ((prize.needs & spared) == 0) return false;
            total -= prize.amount;
            credit(prize.needs, -prize.amount);
            return true;
        });
        for (; spared != 0; spared &= spared - 1) total -= surplus_[std::countr_zero(spared)];
    }
    return best;
}

}  // namespace unfairloc::leader

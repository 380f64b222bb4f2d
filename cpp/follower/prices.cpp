#include "follower/prices.hpp"

#include <algorithm>

#include "follower/lanes.hpp"

namespace unfairloc::follower {
namespace {

// The price of a stage whose ceiling is no more than the price before it. It credits nothing, and
// nor do later stages, so the rows in which all lanes are priced out are skipped.
constexpr double kPricedOut = 1e30;

// Stands for the share of a gate that is made, and for the price of its stage while prices move.
constexpr double kMadeShare = 3, kJoinedPrice = -1e30;

// Shares that react to the same price all push it back at once. Past this many the price takes a
// shorter step, or they would throw it from one end of its range to the other for ever.
constexpr double kCrowd = 6;

// Added to each share that is supplied, so that one sum holds both their count and their total.
constexpr double kOneShare = 1 << 17;
static_assert(kOneShare > 4 * kMaxSites);

constexpr int kLongestPool = 16;  // of stages whose prices are averaged
constexpr int kMovesPerWeighing = 3;

// The nearest multiple of `unit`, a power of two, by the rounding of a large sum.
template <typename Lanes>
UNFAIRLOC_INLINE inline Lanes rounded(const Lanes& amount, double unit) {
    return (amount + 0x1.8p52 * unit) - 0x1.8p52 * unit;
}

// The least mean of the prices from `row` to any later row before `end`. The running maximum of
// these is the projection on rising prices: neighbours that are out of order meet at their mean.
template <typename Lanes>
UNFAIRLOC_INLINE inline Lanes least_mean(const double* prices, int row, int end) {
    Lanes sum(prices + row), least = sum, count = 1.0;
    for (int next = row + kLanes; next < std::min(end, row + kLongestPool * kLanes);
         next += kLanes) {
        const Lanes price(prices + next);
        sum = sum + if_above(price, kJoinedPrice, price, 0.0);
        count = count + if_above(price, kJoinedPrice, 1.0, 0.0);
        least = smaller(least, sum / count);
    }
    return least;
}

}  // namespace

template <typename Lanes>
UNFAIRLOC_INLINE inline void Pricing::supply(const PackedProblem& problem) {
    const double* const prices = problem.price.data();
    double* const supplied = supplied_.data();
    for (int at = 1; at <= problem.openings; ++at) {
        if (shares_[at] == 0) continue;
        const Lanes share = shares_[at] + kOneShare;
        const int* row = problem.tile_row.data() + problem.first_tile[at];
        const int* const end = problem.tile_row.data() + problem.first_tile[at + 1];
        const double* tile = problem.tile(problem.first_tile[at]);
        tiles_read_ += end - row;
        const auto add = [&](int slot) UNFAIRLOC_INLINE {
            const Lanes served = if_above(Lanes(prices + slot), Lanes(tile), 0.0, share);
            (Lanes(supplied + slot) + served).store(supplied + slot);
            tile += kLanes;
        };
        // On many virtual machines a load waits until the addresses of all earlier stores are
        // known. So four addresses are read at a time.
        for (; end - row >= 4; row += 4) {
            const int a = row[0], b = row[1], c = row[2], d = row[3];
            add(a), add(b), add(c), add(d);
        }
        for (; row != end; ++row) add(*row);
    }
}

// A joined stage hands its supply to the stage before it, whose price it will take.
template <typename Lanes>
UNFAIRLOC_INLINE inline void Pricing::push_prices(PackedProblem& problem, double step) {
    double *const prices = problem.price.data(), *const supplied = supplied_.data();
    const double *const shares = shares_.data(), *const values = values_.data();
    const int *const gates = problem.gate.data(), *live_end = live_ends_.data();
    const Lanes reach = step * kCrowd * kOneShare;
    for (const auto [first, end] : problem.batches) {
        const Lanes value(values + first);
        Lanes onward = 0.0, supply = 0.0;
        const auto pushed = [&](int row, const Lanes& arriving) UNFAIRLOC_INLINE {
            supply = supply + Lanes(supplied + row);
            Lanes(0.0).store(supplied + row);
            const Lanes count = rounded(supply, kOneShare);
            const Lanes excess = (supply - count) + onward - arriving;
            return Lanes(prices + row) +
                   value * excess * (reach / larger(count, kCrowd * kOneShare));
        };
        for (int row = *live_end++ - kLanes; row > first; row -= kLanes) {
            const Lanes share = Lanes::gather(shares, gates + row);
            const Lanes arriving = if_above(kPricedOut, Lanes(prices + row), share, 0.0);
            if_above(kMadeShare, share, pushed(row, arriving), kJoinedPrice).store(prices + row);
            onward = if_above(kMadeShare, share, arriving, onward);
            supply = if_above(kMadeShare, share, 0.0, supply);
        }
        pushed(first, 1.0).store(prices + first);
    }
}

template <typename Lanes, bool kWeigh>
UNFAIRLOC_INLINE inline void Pricing::credit_gates(PackedProblem& problem, bool pool) {
    double *const prices = problem.price.data(), *const credits = gate_credits_.data(),
                  *const masses = gate_masses_.data();
    const double *const ceilings = problem.ceiling.data(), *const floors = problem.floor.data();
    const int* const gates = problem.gate.data();
    int* live_end = live_ends_.data();
    int slots_read = 0;
    Lanes first_prices = 0.0;
    for (const auto& batch : problem.batches) {
        const int first = batch.first, end = batch.end, moved_end = pool ? *live_end : first;
        const auto settled = [&](int row, const Lanes& before) UNFAIRLOC_INLINE {
            const Lanes ceiling(ceilings + row);
            // Whole wherever it is not negative, and the floor replaces it elsewhere.
            const Lanes whole = (least_mean<Lanes>(prices, row, moved_end) + 0x1p52) - 0x1p52;
            const Lanes price =
                larger(before, smaller(larger(whole, Lanes(floors + row)), ceiling));
            if_above(ceiling, before, price, kPricedOut).store(prices + row);
            return price;
        };
        Lanes paid = settled(first, 0.0);
        first_prices = first_prices + paid;
        int row = first + kLanes;
        for (; row < moved_end || (row < end && any_above(Lanes(ceilings + row), paid));
             row += kLanes) {
            const Lanes price = settled(row, paid);
            (price - paid).add_to(credits, gates + row);
            if (kWeigh)
                if_above(price, paid, Lanes(ceilings + first), 0.0).add_to(masses, gates + row);
            paid = price;
        }
        slots_read += row - first;
        if (kWeigh) {
            while (row > first + kLanes && !any_above(kPricedOut, Lanes(prices + row - kLanes)))
                row -= kLanes;
            for (int dead = row; dead < *live_end; dead += kLanes)
                Lanes(kPricedOut).store(prices + dead);
        }
        *live_end++ = row;
    }
    rows_read_ = slots_read / kLanes + problem.size();

    const auto collect = [&](double* sums, int at) UNFAIRLOC_INLINE {
        const double sum = Lanes(sums + at * kLanes).sum();
        Lanes(0.0).store(sums + at * kLanes);
        return sum;
    };
    credits_[FreeMoves::kAlways] = collect(credits, FreeMoves::kAlways) + first_prices.sum();
    for (int at = problem.openings + 1; at < problem.size(); ++at) {
        credits_[at] = collect(credits, at);
        if (kWeigh) masses_[at] = collect(masses, at);
    }
}

template <typename Lanes, bool kWeigh>
UNFAIRLOC_INLINE inline void Pricing::credit_openings(const PackedProblem& problem) {
    const double *const prices = problem.price.data(), *const values = values_.data();
    const double* tile = problem.offers.data();
    const int* row = problem.tile_row.data();
    for (int at = 1; at <= problem.openings; ++at) {
        Lanes credit = 0.0, mass = 0.0;
        const int* const end = problem.tile_row.data() + problem.first_tile[at + 1];
        for (; row != end; ++row, tile += kLanes) {
            const Lanes excess = Lanes(tile) - Lanes(prices + *row);
            credit = credit + if_above(0.0, excess, 0.0, excess);
            if (kWeigh) mass = mass + if_above(0.0, excess, 0.0, Lanes(values + *row));
        }
        credits_[at] = credit.sum();
        if (kWeigh) masses_[at] = mass.sum();
    }
    tiles_read_ += problem.tiles();
}

void Pricing::start(PackedProblem& problem) {
    shares_.assign(problem.size(), kMadeShare);
    for (auto* sums : {&credits_, &masses_}) sums->resize(problem.size());
    for (auto* sums : {&gate_credits_, &gate_masses_})
        sums->assign(std::size_t(problem.size()) * kLanes, 0);
    for (auto* amounts : {&supplied_, &values_}) amounts->resize(problem.slots());
    live_ends_.clear();
    tiles_read_ = moves_ = 0;
    vectorised([&]<typename Lanes>() UNFAIRLOC_INLINE {
        for (const auto [first, end] : problem.batches) {
            for (int row = first; row < end; row += kLanes) {
                Lanes(&problem.ceiling[first]).store(&values_[row]);
                Lanes(0.0).store(&supplied_[row]);
            }
            live_ends_.push_back(end);
        }
        credit_gates<Lanes, true>(problem, false);
        credit_openings<Lanes, true>(problem);
    });
}

void Pricing::move(PackedProblem& problem, double step) {
    tiles_read_ = 0;
    vectorised([&]<typename Lanes>() UNFAIRLOC_INLINE {
        supply<Lanes>(problem);
        push_prices<Lanes>(problem, step);
        if (++moves_ % kMovesPerWeighing == 0) {
            credit_gates<Lanes, true>(problem, true);
            credit_openings<Lanes, true>(problem);
        } else {
            credit_gates<Lanes, false>(problem, true);
            credit_openings<Lanes, false>(problem);
        }
    });
}

}  // namespace unfairloc::follower

#include "leader/proof/cover.hpp"

#include <algorithm>
#include <cmath>

#include "leader/proof/partition.hpp"
#include "leader/proof/proof.hpp"
#include "model/parallel.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kRootRounds = 16;  // of sweeps and separation
constexpr int kLastSweeps = 200;
constexpr std::int64_t kTurn = 100'000'000;  // a piece's work before the next is chosen

}  // namespace

Cover::Cover(const Market& market, int piece_sites)
    : market_(market),
      catchments_(market),
      piece_sites_(piece_sites),
      root_(root_subtree(market)),
      bound_(root_.bound) {
    if (market.follower_limited() || piece_sites < 1)
        throw std::invalid_argument("this market cannot be bounded in such pieces");
}

// The root's domains are narrowed by the rows alone, never by a plan to beat.
void Cover::solve_root(Deadline& deadline) {
    Bounder bounder(market_, catchments_, deadline, nullptr, root_rounds_);
    if (!bounder.propagate(root_)) throw std::logic_error("no play fits the root");
    if (deadline.expired()) return;
    bounder.begin(root_);
    const auto sweep = [&](int sweeps) {
        root_bound_ = bounder.sweep(sweeps, root_);
        bound_ = std::min<Money>(bound_, root_.bound);
    };
    for (sweep(40); root_rounds_ < kRootRounds && !deadline.expired(); sweep(40)) {
        const bool found = bounder.separate(true);
        root_rounds_ += deadline.expired() ? 0 : found ? 1 : kRootRounds / 4;
    }
    sweep(kLastSweeps);
    bounder.bequeath(root_);
    if (deadline.expired()) return;

    // The slacks are summed in doubles once more, so the margin for rounding is added again.
    root_bound_ +=
        static_cast<Money>(std::min(std::ceil(2 * bounder.sweeper().margin()), 1e18)) + 1;
    for (const Sites& core : partition(market_, piece_sites_))
        pieces_.push_back(std::make_unique<Piece>(market_, catchments_, bounder, core));
    split_ = true;
}

// The one with the most to gain for the work that it has had.
Piece* Cover::next_piece() {
    const std::lock_guard lock(mutex_);
    const auto promise = [](const Piece& piece) {
        return double(piece.room()) / double(piece.work() + kTurn);
    };
    Piece* best = nullptr;
    for (const auto& piece : pieces_) {
        if (piece->spent() || std::ranges::count(taken_, piece.get()) > 0) continue;
        if (!best || promise(*piece) > promise(*best)) best = piece.get();
    }
    if (best) taken_.push_back(best);
    return best;
}

void Cover::hand_back(const Piece* piece) {
    const std::lock_guard lock(mutex_);
    std::erase(taken_, piece);
    Money sum = root_bound_;
    for (const auto& one : pieces_) sum = std::max(sum + one->bound(), -kUnavailable);
    bound_ = std::min<Money>(bound_, sum);
}

void Cover::tighten(const Records& records, std::int64_t work, int threads, Deadline& deadline) {
    const std::unique_lock working(working_, std::try_to_lock);
    if (!working || spent_) return;
    if (pieces_.empty()) solve_root(deadline);
    if (pieces_.empty()) return;

    if (const auto best = records.best()) {
        const std::vector<Use> uses = uses_of(market_, *best);
        for (const auto& piece : pieces_) piece->aim_at(uses);
    }
    run_parallel(threads, deadline, [&](int) {
        for (std::int64_t done = 0; done < work && !deadline.expired();) {
            Piece* piece = next_piece();
            if (!piece) break;
            const std::int64_t before = piece->work();
            piece->tighten(std::min(kTurn, work - done), deadline);
            done += piece->work() - before;
            hand_back(piece);
        }
    });
    if (std::ranges::all_of(pieces_, &Piece::spent)) {
        pieces_.clear();
        piece_sites_ += piece_sites_ / 2 + 1;
        spent_ = piece_sites_ >= market_.sites();
    }
}

}  // namespace unfairloc::leader

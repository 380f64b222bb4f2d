#pragma once

#include <memory>
#include <mutex>

#include "leader/proof/piece.hpp"
#include "leader/records.hpp"

namespace unfairloc::leader {

// Bounds a large region by its root relaxation, less what a tree proves about each piece of it. One
// tree over the region would multiply the pieces' work; this adds it.
class Cover {
  public:
    // The market must outlive the cover, and have no `follower_limit` that can bind. The first
    // pieces have up to so many sites; once those are spent, larger ones take over.
    Cover(const Market& market, int piece_sites);

    const Market& market() const { return market_; }

    // No plan earns more. These three may be called while `tighten` runs.
    Money bound() const { return bound_; }
    bool spent() const { return spent_; }
    bool split() const { return split_; }

    // Does about so much work on each thread. The best play on record only guides it.
    void tighten(const Records& records, std::int64_t work, int threads, Deadline& deadline);

  private:
    void solve_root(Deadline& deadline);
    Piece* next_piece();
    void hand_back(const Piece* piece);

    const Market& market_;
    const Catchments catchments_;
    int piece_sites_;
    Subtree root_;
    int root_rounds_ = 0;
    std::atomic<Money> bound_;
    std::atomic<bool> spent_ = false, split_ = false;
    std::mutex working_;  // held by `tighten`

    std::mutex mutex_;  // guards the rest
    Money root_bound_ = 0;
    std::vector<std::unique_ptr<Piece>> pieces_;
    std::vector<const Piece*> taken_;
};

}  // namespace unfairloc::leader

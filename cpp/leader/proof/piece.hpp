#pragma once

#include <optional>

#include "leader/proof/bounder.hpp"
#include "leader/proof/branching.hpp"

namespace unfairloc::leader {

// The slacks of a root relaxation around some sites, as a market of its own. A play earns the
// root's bound less all slacks, none of which is negative, so a tree that proves a piece's slacks
// to be large lowers that bound by as much, whatever the other pieces do.
class Piece {
  public:
    // From the solution that the bounder last reached.
    Piece(const Market& market, const Catchments& catchments, const Bounder& root,
          const Sites& core);
    Piece(const Piece&) = delete;

    // At most 0: the slacks of the play that the proof keeps add up to at least the opposite.
    Money bound() const;

    // How far the bound could still fall.
    Money room() const { return bound() - floor_; }
    bool spent() const { return frontier_.empty(); }
    std::int64_t work() const { return work_; }

    // Nothing is gained by looking below the slacks of a real play.
    void aim_at(const std::vector<Use>& uses);

    // One thread at a time.
    void tighten(std::int64_t work, Deadline& deadline);

  private:
    struct Draft;

    explicit Piece(Draft draft);

    const Sites sites_;
    const Market market_;
    const Catchments catchments_;
    const Stakes stakes_;
    Frontier frontier_;
    Brancher brancher_;
    std::vector<Lesson> lessons_;
    std::atomic<Money> floor_ = -kUnavailable;
    std::atomic<std::int64_t> work_ = 0;
};

}  // namespace unfairloc::leader

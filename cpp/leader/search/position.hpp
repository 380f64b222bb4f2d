#pragma once

#include "leader/search/archive.hpp"
#include "leader/search/reaction.hpp"
#include "leader/search/threats.hpp"

namespace unfairloc::leader {

// A plan under the search's estimate of the Follower: its profit if nothing were closed, less a
// multiple of what closing would gain the Follower.
class Position {
  public:
    Position(const Market& market, const Catchments& catchments, const Archive& archive);

    const Board& board() const { return board_; }
    Threats& threats() { return threats_; }
    const Threats& threats() const { return threats_; }

    // How far the Follower could do better than the board shows, as far as is known.
    double danger() const { return danger_; }
    double score(double caution) const {
        return double(board_.leader_profit()) - caution * danger_;
    }

    // Makes the changes if they are allowed and the score stays at `least` or above. The cheap
    // parts of the estimate come first, and most changes are refused by those.
    bool attempt(const Changes& changes, double caution, double least);

    // Goes to a legal board, whatever its score.
    void load(const std::vector<Use>& uses);

    // Tries the raids that quick reviews passed over.
    void reconsider();

    // Tries only the raids that were just learnt.
    void reconsider_learnt();

    // Whether the estimate already sees most of what `answer` gains over the board's `play`.
    bool explains(const Play& play, const Play& answer) const;

    // Follower's entries that gain less than this share of their cost count as danger, and are not
    // made. That turns the cliff of losing a region into a slope.
    double leniency = 0;

    std::int64_t work() const { return work_ + threats_.work(); }

  private:
    double assess(bool thorough, double caution, double least);
    void keep(double danger);
    void discard();

    const Market& market_;
    const Archive& archive_;
    Board board_;
    Reaction reaction_;
    Threats threats_;
    double danger_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

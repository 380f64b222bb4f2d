#pragma once

#include "leader/search/board.hpp"
#include "leader/search/raid.hpp"
#include "leader/search/siege.hpp"

namespace unfairloc::leader {

// Values raids on a board.
class Raider {
  public:
    struct Yield {
        Money gain = -1;  // to the Follower; negative if the raid is not worth making
        Sites closed, given_up;
    };

    Raider(const Market& market, const Catchments& catchments, const Board& board);

    // Call when the Leader's sites have changed.
    void forget() { ++epoch_; }

    // `offers` past `most_walls` of the Leader's sites are ignored. The yield lasts until the next
    // call.
    const Yield& value(std::span<const int> sites, bool alone, std::span<const Contact> offers,
                       int most_walls);

    std::int64_t work() const { return work_; }

    static constexpr int kMostWalls = 29;

  private:
    // The Leader's sites along one customer's order, as far as they were needed.
    struct Walls {
        std::uint32_t epoch = 0;
        Index count = 0, scanned = 0;
        Index places[kMostWalls + 1];
    };

    bool closable(int site) const {
        return board_.use(site) != Use::kShielded && available(market_.closing_cost[site]);
    }
    int walls_before(const Contact& offer, int most);
    Siege::Set wall_bits(int customer, int count);
    Money gather(bool alone, std::span<const Contact> offers, int most_walls);
    Money give_up(std::span<const Contact> offers, Siege::Set closed, int least, int most);
    Money overlap(std::span<const Contact> offers, Siege::Set closed) const;
    Money wipe_out(std::span<const int> sites, std::span<const Contact> offers) const;

    const Market& market_;
    const Catchments& catchments_;
    const Board& board_;
    std::uint32_t epoch_ = 1;
    std::vector<Walls> walls_;
    Siege siege_;
    std::vector<Siege::Set> needs_;  // the walls before each offer
    std::vector<std::uint8_t> raiding_;
    std::vector<Money> regained_;
    std::vector<std::pair<Money, int>> savings_;
    Yield yield_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

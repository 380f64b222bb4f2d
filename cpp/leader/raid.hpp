#pragma once

#include <memory>

#include "leader/board.hpp"

namespace unfairloc::leader {

// A way for the Follower to change its mind, which can be tried against any plan: have these sites
// open, and close whichever of the Leader's sites in their way are worth closing.
struct Raid {
    Sites sites;
    bool alone = false;           // the sites replace all of the Follower's
    std::vector<Contact> offers;  // customer by customer, rising in both place and profit
};

using RaidList = std::vector<std::shared_ptr<const Raid>>;

// The raids by which `better` improves on `expected`, two plays against one plan: one for each
// region in which they differ, and `better` as a whole if it is small.
RaidList learn_raids(const Market& market, const Play& expected, const Play& better);

// Values raids on a board.
class Raider {
  public:
    struct Yield {
        Money gain = -1;  // to the Follower; negative if the raid is not worth making
        Sites closed, given_up;
    };

    Raider(const Market& market, const Board& board);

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
    // Revenue that the Follower gets if it closes all of a set of sites.
    struct Prize {
        std::uint64_t walls;
        Money amount;
    };

    int walls_before(const Contact& offer, int most);
    std::uint64_t wall_bits(int customer, int count);
    Money gather(bool alone, std::span<const Contact> offers, int most_walls);
    std::pair<Money, std::uint64_t> choose_closings();
    Money give_up(std::span<const Contact> offers, std::uint64_t closed, int least, int most);

    const Market& market_;
    const Board& board_;
    std::uint32_t epoch_ = 1;
    std::vector<Walls> walls_;
    std::vector<int> bit_of_;  // of each site among `targets_`, or -1
    Sites targets_;
    std::vector<Prize> prizes_;
    std::vector<std::uint64_t> needs_;  // the walls before each offer
    std::vector<std::uint8_t> raiding_;
    std::vector<Money> regained_;
    std::vector<std::pair<Money, int>> savings_;
    Yield yield_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

#pragma once

#include <memory>
#include <optional>

#include "leader/proof/program.hpp"

namespace unfairloc::leader {

// A change of the Follower's mind that is legal wherever the subtree ends. At a pessimistic
// response it cannot pay, and that is a row of the Program.
struct Deviation {
    enum class Kind {
        kRaid,   // empty the `cleared` sites, whoever holds them, and open the `opened` ones
        kAlone,  // have only the `opened` sites, and close whatever is worth closing for them
    };

    Kind kind;
    Sites opened, cleared;  // the opened sites are among the cleared ones

    std::uint64_t key() const;
};

using Deviations = std::vector<std::shared_ptr<const Deviation>>;

// Writes deviations as rows. docs/algorithms.md proves each kind.
class DeviationWriter {
  public:
    DeviationWriter(const Market& market, const Catchments& catchments, Program& program);

    // Call after every Program::build.
    void begin();

    // The rows of single moves at a site: enter it, close it, close and take it, give it up.
    void write_single_moves(int site);

    // The site of the single move whose row has this key, if it is one.
    static std::optional<int> single_move_site(std::uint64_t key, int sites);

    // `leading` guesses each site's share in the Leader's lane; any guess gives a valid row.
    // Returns whether a row was added.
    bool write(const Deviation& deviation, const std::vector<float>& leading);

    // Whether the Follower's limit surely leaves room for opening so many sites more.
    bool has_room(int more) const { return more <= room_; }

  private:
    enum Mark : std::uint8_t { kCleared = 1, kOpened = 2 };

    void write_entry(int site);
    void write_closing(int site, bool taking);
    void write_exit(int site);
    bool write_raid(const Deviation& deviation);
    bool write_alone(const Deviation& deviation, const std::vector<float>& leading);
    void write_raided_customer(int customer, bool may_lose);
    void add_closing_cost(int site, Money at_stake);
    Money offer_behind(int customer, int place) const;
    int step_at(int customer, int place) const;
    Domain domain(int site) const { return program_.domains()[site]; }

    const Market& market_;
    const Catchments& catchments_;
    Program& program_;
    const Forest& forest_;
    int room_ = 0, farthest_ = 0;
    std::vector<std::uint8_t> marks_, affected_;
    std::vector<int> customers_;
    std::vector<Money> at_stake_, with_follower_, with_leader_;
    std::vector<float> blocking_;
};

}  // namespace unfairloc::leader

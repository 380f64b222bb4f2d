// The rows that make the relaxation know the Follower. At an optimal response no deviation gains
// anything, so any linear underestimate of a deviation's gain is at most 0. The coefficients are
// exact integers, and each errs only on the side of a smaller gain.
#pragma once

#include <memory>
#include <optional>

#include "leader/deviation.hpp"
#include "leader/incumbent.hpp"
#include "leader/proof/probing.hpp"
#include "leader/proof/program.hpp"

namespace unfairloc::leader {

// Writes optimality cuts: rows that say that a deviation does not pay. docs/algorithms.md proves
// each kind.
class CutWriter {
  public:
    CutWriter(const Market& market, const Catchments& catchments, Program& program);

    // Call after every Program::build.
    void begin();

    // The rows of single moves at a site: enter it, close it, close and take it, give it up. One
    // more holds at 0 the endings that probing on the first three rules out.
    void write_single_moves(int site);

    // The key of a deviation's row: above those of single moves.
    static std::uint64_t key(const Deviation& deviation) {
        return (deviation.hash() | Program::kOwnKey >> 1) & ~Program::kOwnKey;
    }

    // The site of the single move whose row has this key, if it is one.
    static std::optional<int> single_move_site(std::uint64_t key, int sites);

    // The key of the same move at another site.
    static std::uint64_t single_move_at(std::uint64_t key, int site);

    // `leading` guesses each site's share in the Leader's lane; any guess gives a valid row.
    // Returns whether a row was added.
    bool write(const Deviation& deviation, const std::vector<float>& leading);

    // Whether the Follower's limit surely leaves room for opening so many sites more.
    bool has_room(int more) const { return more <= room_; }

    const RuleCounts& counts() const { return counts_; }

  private:
    enum Mark : std::uint8_t { kCleared = 1, kOpened = 2 };

    void write_entry(int site);
    Money price_entry(const Contact& contact);
    void write_closing(int site, bool taking);
    void write_exit(int site);
    bool write_local(const Deviation& deviation);
    bool write_alone(const Deviation& deviation, const std::vector<float>& leading);
    void write_affected_customer(int customer, bool may_lose);
    void add_arrivals(int customer);
    void add_closing_cost(int site, Money at_stake);
    Money offer_behind(int customer, int place) const;
    int step_at(int customer, int place) const;
    Domain domain(int site) const { return program_.domains()[site]; }

    const Market& market_;
    const Catchments& catchments_;
    Program& program_;
    const FlowNetwork& network_;
    int room_ = 0, farthest_ = 0;
    std::vector<std::uint8_t> marks_, affected_;
    std::vector<int> customers_;
    std::vector<Money> at_stake_, with_follower_, with_leader_;
    std::vector<float> blocking_;
    RuleCounts counts_;
    Probing probing_;
    std::vector<Probing::Item> impossible_;
};

}  // namespace unfairloc::leader

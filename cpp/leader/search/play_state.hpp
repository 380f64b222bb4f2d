// The play that the search moves through. A change at one site can matter only to the customers who
// meet that site before their choice is settled, so only those are looked at again. A journal of
// them makes taking a move back as cheap as making it. Both profits are exact for the sites shown;
// whether the Follower would choose those is another matter.
#pragma once

#include "leader/catchments.hpp"
#include "leader/use.hpp"
#include "model/play.hpp"

namespace unfairloc::leader {

// Both parties' open sites with nothing closed, and both profits, kept up to date as single sites
// change. A required site that is not the Leader's here counts as paid for and lost.
class PlayState {
  public:
    struct Customer {
        Money earned = 0;                 // by the Leader
        Money best = 0, second = 0;       // the Follower's two best offers that reach the customer
        int server = -1, runner_up = -1;  // their sites
        int barrier = 0;                  // no place from here on can improve on the second
        int horizon = 0;                  // no place past this one matters
    };

    PlayState(const Market& market, const Catchments& catchments);

    Use use(int site) const { return state_.uses[site]; }
    const std::vector<Use>& uses() const { return state_.uses; }
    const Customer& customer(int index) const { return customers_[index]; }
    Money leader_profit() const { return state_.leader_revenue - state_.outlay; }
    Money follower_profit() const { return state_.follower_profit; }
    int leader_sites() const { return state_.leader_sites; }
    int follower_sites() const { return state_.follower_sites; }

    // How many more sites each party's limit allows.
    int leader_room() const { return market_.leader_limit - state_.usage.sites; }
    int follower_room() const { return market_.follower_limit - state_.new_openings; }

    std::uint64_t plan_hash() const { return state_.hash; }

    // The revenue that the Follower would gain by opening an empty site, or lose by giving one up.
    Money entry_gain(int site) const { return state_.entry_gain[site]; }
    Money exit_loss(int site) const { return state_.exit_loss[site]; }

    // The rival's stores stay as they are.
    void set(int site, Use use);

    // Whether the limits and the budget would hold after these changes, each to another site.
    bool allows(std::span<const std::pair<int, Use>> changes) const;

    // `undo` goes back to the last `mark`; `touched` lists the customers changed since.
    void mark();
    void undo();
    const std::vector<std::pair<int, Customer>>& touched() const { return journal_; }

    // Whether the only changes since then are empty sites that the Leader has taken.
    bool only_grown() const;

    // The play, with its profits recomputed from the rules.
    Play play() const;

  private:
    struct State {
        std::vector<Use> uses;
        std::vector<Money> entry_gain, exit_loss;
        Money leader_revenue = 0, outlay = 0, follower_profit = 0;
        int leader_sites = 0, follower_sites = 0;  // the Leader's count includes lost required ones
        Usage usage;
        int new_openings = 0;
        std::uint64_t hash = 0;
    };

    Money spending(int site, Use use) const;
    Usage usage_of(int site, Use use) const;
    int counted(int site, Use use) const { return leads(use) || market_.required[site]; }
    void account(int site, int sign);
    void contribute(int index, Money sign);
    Customer survey(int index) const;

    const Market& market_;
    const Catchments& catchments_;
    State state_, marked_;
    std::vector<Customer> customers_;
    std::vector<std::pair<int, Customer>> journal_;
    std::vector<std::uint8_t> in_journal_;
};

// The key under which a plan is remembered.
std::uint64_t hash_of(const Plan& plan);

}  // namespace unfairloc::leader

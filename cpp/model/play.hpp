// The moves of both parties, the rules that make them legal, and what they earn. `settle` follows
// the rules word for word and takes no short cut, so every other part is checked against it.

#pragma once

#include "model/market.hpp"

namespace unfairloc {

// The Leader's move. `protected_sites` is the part of `open` that it pays to protect.
struct Plan {
    Sites open;
    Sites protected_sites;

    bool operator==(const Plan&) const = default;
    void fields(auto& archive) { archive(open, protected_sites); }
};

// Both parties' moves and what they earn.
struct Play {
    Plan plan;
    Sites closed;
    Sites opened;
    Money leader_profit = 0;
    Money follower_profit = 0;
    Money follower_bound = 0;  // no response to the plan earns the Follower more
    bool exact = false;        // the response is proved to be a pessimistic one

    void fields(auto& archive) {
        archive(plan, closed, opened, leader_profit, follower_profit, follower_bound, exact);
    }
};

enum class Owner : std::uint8_t { kNobody, kLeader, kFollower };

// What becomes of one customer.
struct Service {
    Owner owner = Owner::kNobody;
    int favourite = -1;  // the best-liked open site
    int server = -1;     // the owner's site that earns most; none if nothing can be earned
    Money revenue = 0;
};

// What the Leader spends on opening and protection.
Money outlay(const Terms& terms, const Plan& plan);

// What a plan takes of the Leader's limit and of its budget.
struct Usage {
    int sites = 0;
    Money spent = 0;
};
Usage usage(const Terms& terms, const Plan& plan);

// Whether the plan keeps to the Leader's limit and budget.
bool within_limits(const Terms& terms, const Plan& plan);

// The same, and whether the response keeps to the Follower's limit.
bool within_limits(const Terms& terms, const Play& play);

// Puts the site into the list, or takes it out.
void set_member(Sites& sites, int site, bool member);

// How many of the Follower's sites count against its limit.
int new_openings(const Terms& terms, const Sites& opened);

// Throw std::invalid_argument unless the sites exist, ascend, and the rules allow the moves.
void check_plan(const Market& market, const Plan& plan);
void check_moves(const Market& market, const Play& play);

// Who has a site open at each place once both have moved.
std::vector<Owner> site_owners(const Market& market, const Play& play);

Service serve(const Market& market, const std::vector<Owner>& owners, int customer);

// Sets both profits from the moves, straight from the rules of the game.
void settle(const Market& market, Play& play);

}  // namespace unfairloc

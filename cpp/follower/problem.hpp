#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "follower/choices.hpp"

namespace unfairloc::follower {

// The Follower's moves that are still to be decided, as 0-1 variables, and the sums that go with
// them. Money is multiplied by 2^shift, so that prices can be fractions of a unit and bounds still
// be exact integers.
//
// The scaled costs and the customers' best offers add up to less than 2^53. A customer adds no more
// than its best offer to any one variable, so no sum kept for a variable passes that.
struct FreeMoves {
    // Variable 0 is always taken. It stands for every move that is made already.
    static constexpr int kAlways = 0;
    // What a move is renumbered to once it is ruled out.
    static constexpr int kRuledOut = -1;

    struct Variable {
        int move;
        int needs;  // for an opening, the closing of the same site, or kAlways
        Money cost;
        Money most_gain;  // no solution owes more revenue to this variable
        float share;      // its value in the linear relaxation, as far as that is solved
    };

    int shift = 0;
    Money constant = 0;  // what the decided moves earn
    Money revenue = 0;   // what all customers together could add
    int room = 0;        // how many more sites may be opened
    int openings = 0;    // variables 1 ... openings are openings, the rest closings
    std::vector<Variable> variables;

    int size() const { return static_cast<int>(variables.size()); }
    bool limited() const { return room < openings; }

    // The share of `revenue` that a good solution spends or leaves behind. Prices matter only
    // within that share of a customer's value, so it sets the scale of their steps.
    double spread(Money known_profit) const;
};

// What is left of the Follower's problem once some moves are decided, customer by customer.
//
// The Leader's sites that can be closed cut a customer's order into stages. The closing that leads
// into a stage is its gate, and each site in the stage makes an offer: what the Follower would earn
// there. The customer pays the best offer that is open and whose gates are all closed. For example,
// the order A, B, C with the Leader on B has the stages {A} and {B, C}, and closing B is the gate
// of the second.
struct Problem : FreeMoves {
    struct Stage {
        Money ceiling;  // the best offer from here on
        Money floor;    // the offer of a site that is open already, or 0
        Money price;    // what the Lagrangian bound charges for being served here
        int gate;       // kAlways in a customer's first stage
        int begin;      // its offers, by falling profit, end where the next stage's begin
    };
    struct Offer {
        Money profit;
        int variable;
    };

    std::vector<int> first_stage;  // of each customer, and the end
    std::vector<Stage> stages;     // with one more to mark the end of the offers
    std::vector<Offer> offers;

    int customers() const { return static_cast<int>(first_stage.size()) - 1; }

    // The whole problem against `plan`, given `choices`. Worst cases look for responses that harm
    // the Leader: given `halvings`, the Follower also earns at least 2^-`halvings` of what the
    // Leader's revenue falls short of `revenue_at_favourites`.
    static constexpr int kOwnProfitOnly = -1;
    void build(const Market& market, const Plan& plan, const Choices& choices,
               int halvings = kOwnProfitOnly);

    // What the Leader would earn if each customer went to its favourite among the plan's sites.
    static Money revenue_at_favourites(const Market& market, const Plan& plan);

    // Some of the customers of `parent`, with its prices, and variables that include all of theirs
    // and come in its order. The variables get new costs, which may be negative. No solution's
    // profit is then a whole amount of money, so the shift is 0.
    void extract(const Problem& parent, std::span<const int> customers,
                 std::span<const std::pair<int, Money>> costs);

    // The scaled profit of taking the variables marked 1.
    Money profit(const std::vector<std::uint8_t>& taken) const;

  private:
    void clear(int expected_customers);
    void begin_stage(int gate, Money price);
    void end_customer(Money secured);
    void add_customer_with_loss(const Market& market, int customer,
                                const std::vector<Owner>& owners, int halvings);
    bool merge_last();
    void finish();
    void guess_prices();

    std::vector<int> renumbered_;
    std::vector<int> alike_;  // a hash table of customers, by their gates and variables
};

}  // namespace unfairloc::follower

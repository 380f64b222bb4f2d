#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "follower/choices.hpp"

namespace unfairloc::follower {

// What is left of the Follower's problem once some moves are decided.
//
// A customer is a run of stages. Each stage lies behind a gate, a Leader's site that must be closed
// to reach it and all later ones, and offers the sites that the customer likes better than the
// next gate. The customer pays the best offer that is open and reached. Money is multiplied by
// 2^shift, so that prices can be fractions of a unit and bounds still be exact integers.
//
// The scaled costs and the customers' best offers add up to less than 2^53. A customer adds no more
// than its best offer to any one variable, so no sum kept for a variable passes that.
struct Problem {
    // Variable 0 is always taken: it is the gate of every first stage, and makes the offers of
    // sites that are open already.
    static constexpr int kAlways = 0;

    struct Variable {
        int move;
        int needs;  // for an opening, the closing of the same site, or kAlways
        Money cost;
        Money most_gain;  // no solution owes more revenue to this variable
        float share;      // its value in the linear relaxation, as far as that is solved
    };
    struct Stage {
        Money ceiling;  // the best offer from here on
        Money floor;    // the offer of a site that is open already, or 0
        Money price;    // the relaxation's charge for being served here; never falls along a run
        int gate;
        int begin;  // its offers, by falling profit, end where the next stage's begin
        int live;   // the end of those that reach the price
    };
    struct Offer {
        Money profit;
        int variable;
    };

    int shift = 0;
    Money constant = 0;  // what the decided moves earn
    Money revenue = 0;   // what all customers together could add
    int room = 0;        // how many more sites may be opened
    int openings = 0;    // variables 1 ... openings are openings, the rest closings
    std::vector<Variable> variables;
    std::vector<int> first_stage;  // of each customer, and the end
    std::vector<Stage> stages;     // with one more to mark the end of the offers
    std::vector<Offer> offers;

    int customers() const { return static_cast<int>(first_stage.size()) - 1; }
    int size() const { return static_cast<int>(variables.size()); }
    std::size_t bytes() const {
        return sizeof(Offer) * offers.size() + sizeof(Stage) * stages.size();
    }
    bool limited() const { return room < openings; }

    // The whole problem against `plan`, given `choices`. With spite, the Follower also earns at
    // least 2^-`halvings` of what the Leader's revenue falls short of `spite_base`.
    static constexpr int kNoSpite = -1;
    void build(const Market& market, const Plan& plan, const Choices& choices,
               int halvings = kNoSpite);

    // What each customer's favourite among the plan's sites would earn the Leader.
    static Money spite_base(const Market& market, const Plan& plan);

    // `parent` under further choices, keeping its prices. Offers that fall short of their price by
    // more than `slack` are left out: if the parent's bound at its prices exceeds the profit sought
    // by `slack`, no solution that uses one reaches that profit.
    void restrict(const Problem& parent, const Choices& choices, Money slack);

    // Some of the customers of `parent`, with its prices, and variables that include all of theirs
    // and come in its order. The variables get new costs, which may be negative. No solution's
    // profit is then a whole amount of money, so the shift is 0.
    void extract(const Problem& parent, std::span<const int> customers,
                 std::span<const std::pair<int, Money>> costs);

    // The share of `revenue` that a good solution spends or leaves behind. Prices matter only
    // within that share of a customer's value, so it sets the scale of their steps.
    double spread(Money known_profit) const;

    // The scaled profit of taking the variables marked 1.
    Money profit(const std::vector<std::uint8_t>& taken) const;

  private:
    void clear(int expected_customers);
    void begin_stage(int gate, Money price);
    void end_customer(Money secured);
    void add_spiteful_customer(const Market& market, int customer, const std::vector<Owner>& owners,
                               int halvings);
    bool merge_last();
    void finish();
    void guess_prices();

    std::vector<int> renumbered_;
    std::vector<int> alike_;  // a hash table of customers, by their gates and variables
};

}  // namespace unfairloc::follower

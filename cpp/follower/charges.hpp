#pragma once

#include <algorithm>

#include "follower/problem.hpp"

// The Lagrangian bound's credits for one customer of a Problem. The proof by cores needs them one
// customer at a time, and exact for the response that it is proving.
namespace unfairloc::follower {

// Calls visit(variable, amount) for what the customer's prices credit to each variable. Whichever
// variables are taken, their credits add up to at least what the customer pays.
template <typename Visit>
void for_each_credit(const Problem& problem, int customer, Visit visit) {
    Money paid = 0;
    for (int at = problem.first_stage[customer]; at < problem.first_stage[customer + 1]; ++at) {
        const Problem::Stage& stage = problem.stages[at];
        const Money price = std::max(paid, stage.price);
        if (price > paid) visit(stage.gate, price - paid);
        paid = price;
        for (int offer = stage.begin; offer < problem.stages[at + 1].begin; ++offer) {
            const auto [profit, variable] = problem.offers[offer];
            if (profit <= price) break;
            visit(variable, profit - price);
        }
    }
}

// Calls visit(variable) for each gate and offer of the customer, kAlways included.
template <typename Visit>
void for_each_variable(const Problem& problem, int customer, Visit visit) {
    for (int at = problem.first_stage[customer]; at < problem.first_stage[customer + 1]; ++at) {
        visit(problem.stages[at].gate);
        for (int offer = problem.stages[at].begin; offer < problem.stages[at + 1].begin; ++offer)
            visit(problem.offers[offer].variable);
    }
}

// Moves the customer's prices a little, so that the credits of the `taken` variables add up to just
// what it pays under them. Returns that amount. No price ends above the customer's best offer.
Money fit_prices(Problem& problem, int customer, const std::vector<std::uint8_t>& taken);

}  // namespace unfairloc::follower

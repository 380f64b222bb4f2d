#pragma once

#include <cstdint>
#include <vector>

#include "model/play.hpp"

// A response, whole or in part, as a list of decisions. Every method of the Follower works on
// these, and turns them into a Play only at the end, where both profits are computed afresh from
// the rules.
namespace unfairloc::follower {

// The Follower has two moves a site: opening it (z) and closing the Leader's there (s).
constexpr int opening(int site) { return 2 * site; }
constexpr int closing(int site) { return 2 * site + 1; }
constexpr int site_of(int move) { return move / 2; }
constexpr bool is_opening(int move) { return move % 2 == 0; }

enum class Choice : std::uint8_t { kNo, kYes, kFree };

// One entry a move. Where the Leader has no site, the closing counts as made, free of charge, so
// that "the Leader stands here" is always `closing == kNo`, and an opening always needs a closing.
using Choices = std::vector<Choice>;

// Everything that the rules leave open to the Follower against the plan.
void open_choices(const Market& market, const Plan& plan, Choices& choices);

// Decides a free move, and what follows from it at the same site.
inline void decide(Choices& choices, int move, bool make) {
    choices[move] = make ? Choice::kYes : Choice::kNo;
    if (make && is_opening(move)) choices[closing(site_of(move))] = Choice::kYes;
    if (!make && !is_opening(move)) choices[opening(site_of(move))] = Choice::kNo;
}

// Makes the moves that cost nothing and need no other. Without a limit, some pessimistic response
// makes them all: they cannot harm the Follower or help the Leader.
void make_free_moves(const Market& market, const Plan& plan, Choices& choices);

// The sites that have a free move, in groups that no customer links.
std::vector<Sites> undecided_groups(const Market& market, const Choices& choices);

// The Leader's revenue if the Follower makes every move that is not ruled out. No move helps the
// Leader, so this is the least that it can get. Stops counting once the sum reaches `enough`.
Money least_leader_revenue(const Market& market, const Choices& choices,
                           Money enough = kUnavailable);

// The moves of a play, none of them free.
Choices choices_of(const Market& market, const Play& play);

// The play in which the Follower makes the moves marked kYes, settled.
Play to_play(const Market& market, const Plan& plan, const Choices& choices);

}  // namespace unfairloc::follower

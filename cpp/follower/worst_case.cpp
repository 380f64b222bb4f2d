#include "follower/worst_case.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace unfairloc::follower {
namespace {

constexpr int kRounds = 3;  // of candidate and alternative, before a node is split
constexpr int kLeastHalvings = 1, kMostHalvings = 6;  // of the weight on the Leader's loss
constexpr double kCornerRoots = 3;  // the work for a candidate's corner in a node that is no leaf

Choice opposite(Choice choice) { return choice == Choice::kYes ? Choice::kNo : Choice::kYes; }

bool closes(const Play& play, int site) { return std::ranges::binary_search(play.closed, site); }

}  // namespace

WorstCase::WorstCase(const Market& market, std::uint64_t seed, Deadline& deadline)
    : market_(market), scratch_(market), responder_(scratch_), random_(seed), deadline_(deadline) {}

void WorstCase::set_costs(const Choices& dear) {
    for (int site = 0; site < market_.sites(); ++site) {
        scratch_.follower_cost[site] =
            market_.follower_cost[site] +
            (dear[opening(site)] == Choice::kYes) * market_.opening_spread[site];
        scratch_.closing_cost[site] =
            market_.closing_cost[site] +
            (dear[closing(site)] == Choice::kYes) * market_.closing_spread[site];
    }
}

void WorstCase::set_corner(const Play& play) {
    Choices dear = choices_of(market_, play);
    std::ranges::transform(dear, dear.begin(), opposite);
    set_costs(dear);
}

// Answers at the costs in hand. Going to its own corner only widens a response's lead, so it is
// pessimistic there too. There its own moves cost what they do in the market.
Play WorstCase::respond(const Play& guess, double roots) {
    const double limit = std::min(0x1p62, roots * double(root_work(market_)));
    Play play = responder_.respond_from(guess, {std::int64_t(limit)}, deadline_);
    work_ += responder_.work() + 3 * market_.pairs();
    settle(market_, play);
    play.follower_bound = play.exact ? play.follower_profit : kMaxTotal;
    return play;
}

Play WorstCase::at_corner(const Play& guess, double roots) {
    set_corner(guess);
    return respond(guess, roots);
}

Play WorstCase::near_corner(const Play& guess, const Sites& openings, const Sites& closings) {
    set_corner(guess);
    for (const int site : openings) {
        scratch_.follower_cost[site] =
            market_.follower_cost[site] + market_.opening_spread[site] / 2;
    }
    for (const int site : closings)
        scratch_.closing_cost[site] = market_.closing_cost[site] + market_.closing_spread[site] / 2;
    return respond(guess, HUGE_VAL);
}

Play WorstCase::at_lowest(const Play& guess, double roots) {
    set_costs(Choices(2 * market_.sites(), Choice::kNo));
    return respond(guess, roots);
}

// Closings are mostly cheap, and the guess's own stores mostly dear.
Play WorstCase::at_random(const Play& guess, double roots) {
    Choices dear = choices_of(market_, guess);
    const double flips = 0.5 * random_.unit();
    for (int move = 0; move < std::ssize(dear); ++move) {
        if (!is_opening(move)) dear[move] = Choice::kNo;
        if (random_.unit() < (is_opening(move) ? flips : flips / 2))
            dear[move] = opposite(dear[move]);
    }
    set_costs(dear);
    return respond(guess, roots);
}

WorstCase::Node WorstCase::root(const Play& play, int closed) const {
    Node node{{}, choices_of(market_, play)};
    open_choices(market_, play.plan, node.choices);
    if (closed >= 0) decide(node.choices, closing(closed), true);
    return node;
}

// A possible response y of the node earns at least as much as the alternative when the moves of y
// alone are cheap and those of the alternative alone are dear. Adding a weight times the Leader's
// loss to both sides leaves a Follower's problem, whose optimum must reach a target if y does
// enough harm.
std::optional<Choices> WorstCase::candidate(const Node& node, const Goal& goal, bool& pruned) {
    const Plan& plan = goal.worst.plan;
    Choices dear = node.alternative, fallback = node.choices;
    for (std::size_t move = 0; move < dear.size(); ++move) {
        if (node.choices[move] != Choice::kFree) dear[move] = opposite(node.choices[move]);
    }
    set_costs(dear);
    Money target = to_play(scratch_, plan, node.alternative).follower_profit;
    int halvings = Problem::kOwnProfitOnly;
    if (goal.closed < 0) {
        halvings = kLeastHalvings + random_.below(kMostHalvings - kLeastHalvings + 1);
        const Money revenue = goal.worst.leader_profit + outlay(market_, plan);
        target += (Problem::revenue_at_favourites(market_, plan) - (revenue - 1)) >> halvings;
    }
    std::ranges::replace(fallback, Choice::kFree, Choice::kNo);
    Shortlist shortlist;
    shortlist.reset(nullptr, 1);
    shortlist.offer(target - 1, fallback);
    problem_.build(scratch_, plan, node.choices, halvings);
    const bool finished =
        tree_.run(problem_, node.choices, shortlist,
                  {std::int64_t(node_roots * double(root_work(market_)))}, deadline_);
    work_ += tree_.work() + 3 * market_.pairs();
    pruned = finished && shortlist.profit() < target;
    return shortlist.profit() < target ? std::nullopt : std::optional(shortlist.first());
}

// A free move on which the candidate and the alternative disagree; closings decide most.
int WorstCase::branching_move(const Node& node, const Choices& wanted) {
    int best = -1;
    double top = -1;
    for (int move = 0; move < std::ssize(wanted); ++move) {
        if (node.choices[move] != Choice::kFree) continue;
        const double score =
            4 * (wanted[move] != node.alternative[move]) + 2 * !is_opening(move) + random_.unit();
        if (score > top) best = move, top = score;
    }
    return best;
}

void WorstCase::visit(Node node, Goal goal, std::vector<Node>& open) {
    Play& worst = goal.worst;
    const Money spent = outlay(market_, worst.plan);
    const bool leaf = std::ranges::count(node.choices, Choice::kFree) == 0;
    Choices wanted = node.choices;
    for (int round = 0; round < kRounds; ++round) {
        if (goal.closed < 0 &&
            least_leader_revenue(market_, node.choices) - spent >= worst.leader_profit)
            return;
        bool pruned = false;
        const std::optional<Choices> found = candidate(node, goal, pruned);
        if (pruned) return;
        if (!found && !leaf) break;
        wanted = found.value_or(wanted);
        const Play guess = to_play(market_, worst.plan, wanted);
        if (new_openings(market_, guess.opened) > market_.follower_limit) return;  // a leaf
        const Play answer = at_corner(guess, leaf ? HUGE_VAL : kCornerRoots);
        const bool better = goal.closed < 0 ? answer.leader_profit < worst.leader_profit
                                            : closes(answer, goal.closed);
        if (answer.exact && better) worst = answer;
        if (leaf && !answer.exact) open.push_back(node);
        if (leaf || (goal.closed >= 0 && closes(worst, goal.closed))) return;
        // A candidate that is possible is the next alternative only if it has just done more harm.
        const Choices answered = choices_of(market_, answer);
        if (answered == node.alternative || (answered == wanted && !better)) break;
        node.alternative = answered;
    }
    const int move = branching_move(node, wanted);
    const bool made = wanted[move] == Choice::kYes;
    for (const bool make : {!made, made}) {
        open.push_back(node);
        decide(open.back().choices, move, make);
    }
}

void WorstCase::search(Play& worst, std::vector<Node>& open, Money enough, std::int64_t nodes,
                       std::int64_t work) {
    for (const std::int64_t before = work_; !open.empty() && nodes > 0 && work_ - before <= work &&
                                            worst.leader_profit > enough && !deadline_.expired();
         --nodes) {
        Node node = std::move(open.back());
        open.pop_back();
        visit(std::move(node), {worst, -1}, open);
    }
}

std::optional<Play> WorstCase::closing_of(const Play& play, int site, std::vector<Node>& open,
                                          std::int64_t nodes) {
    Play found = play;
    for (; !open.empty() && nodes > 0 && !closes(found, site) && !deadline_.expired(); --nodes) {
        Node node = std::move(open.back());
        open.pop_back();
        visit(std::move(node), {found, site}, open);
    }
    return closes(found, site) ? std::optional(found) : std::nullopt;
}

void check_node(const Market& market, const Plan& plan, const WorstCase::Node& node) {
    Choices allowed;
    open_choices(market, plan, allowed);
    for (const Choices* own : {&node.choices, &node.alternative}) {
        bool fits = std::ranges::equal(*own, allowed, [](Choice choice, Choice rule) {
            return choice <= Choice::kFree && (rule == Choice::kFree || choice == rule);
        });
        for (int site = 0; fits && site < market.sites(); ++site) {
            const Choice opens = (*own)[opening(site)], clears = (*own)[closing(site)];
            fits = clears == Choice::kYes || opens == Choice::kNo ||
                   (opens == Choice::kFree && clears == Choice::kFree);
        }
        if (!fits) throw std::invalid_argument("a node does not belong to this plan");
    }
}

}  // namespace unfairloc::follower

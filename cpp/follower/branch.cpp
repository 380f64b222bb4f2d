#include "follower/branch.hpp"

#include <algorithm>
#include <cmath>

#include "model/tune.hpp"

namespace unfairloc::follower {
namespace {

constexpr std::int64_t kWorkPerClockReading = 20'000;

// Decides a free move, and what follows from it at the same site.
void decide(Choices& choices, int move, bool make) {
    choices[move] = make ? Choice::kYes : Choice::kNo;
    if (make && is_opening(move)) choices[closing(site_of(move))] = Choice::kYes;
    if (!make && !is_opening(move)) choices[opening(site_of(move))] = Choice::kNo;
}

}  // namespace

bool Tree::run(const Market& market, const Plan& plan, const Choices& choices, Shortlist& shortlist,
               Patience patience, Deadline& deadline) {
    shortlist_ = &shortlist;
    deadline_ = &deadline;
    patience_ = patience;
    changes_at_start_ = shortlist.changes();
    work_ = 0;
    opening_shares_.clear();
    next_clock_ = kWorkPerClockReading;
    stopped_ = false;
    unexplored_ = -kUnavailable;
    if (path_.empty()) path_.emplace_back();
    Node& root = path_.front();
    root.choices = choices;
    root.problem.build(market, plan, choices);
    root.bound = root.problem.constant + root.problem.revenue;
    root.age = 0;
    root.part = 1;
    explored_ = 0;
    explore(0);
    return !stopped_;
}

bool Tree::out_of_patience() {
    work_ += relaxation_.reads();
    if (work_ >= next_clock_) {
        next_clock_ = work_ + kWorkPerClockReading;
        stopped_ = stopped_ || deadline_->expired();
    }
    stopped_ = stopped_ || work_ > patience_.work ||
               (work_ > patience_.hopeless && double(work_) > 100 * explored_ * double(patience_.work)) ||
               (work_ > patience_.once_improved && shortlist_->changes() != changes_at_start_);
    return stopped_;
}

void Tree::explore(std::size_t depth) {
    work_off(depth);
    explored_ += path_[depth].part;
}

void Tree::work_off(std::size_t depth) {
    Node& node = path_[depth];
    const auto shrink = [&] {
        node.spare.restrict(node.problem, node.choices, node.slack);
        std::swap(node.spare, node.problem);
    };
    bool root = depth == 0;
    while (true) {
        ++nodes;
        work_ += std::ssize(node.problem.stages) + std::ssize(node.problem.offers);
        if (node.problem.room < 0) return;
        node.slack = kUnavailable;
        const int decided = decide_obvious(node);
        if (decided > node.problem.size() * TUNE(F_OBV, 0.2)) {
            shrink();
            continue;
        }
        if (node.problem.size() == 1) {
            shortlist_->offer(node.problem.profit({1}) >> node.problem.shift, node.choices);
            return;
        }
        const Verdict verdict = tighten(node, root, decided);
        if (verdict == Verdict::kDone) return;
        for (int at = 1; root && verdict == Verdict::kSplit && at <= node.problem.openings; ++at) {
            const Problem::Variable& variable = node.problem.variables[at];
            opening_shares_.emplace_back(site_of(variable.move), variable.share);
        }
        if (verdict == Verdict::kSplit && !stopped_ && pick_variable(node) != 0) {
            root = false;
            const int picked = pick_variable(node);
            const Problem::Variable& variable = node.problem.variables[picked];
            const bool first = variable.share > TUNE(F_FIRST, 0);
            if (path_.size() == depth + 1) path_.emplace_back();
            Node& child = path_[depth + 1];
            child.choices = node.choices;
            decide(child.choices, variable.move, first);
            child.problem.restrict(node.problem, child.choices, node.slack);
            child.bound = node.bound;
            child.part = node.part /= 2;
            child.age = node.age = int(TUNE(F_AGE, 8));
            explore(depth + 1);
            decide(node.choices, variable.move, !first);
        }
        if (stopped_) {
            unexplored_ = std::max(unexplored_, node.bound >> node.problem.shift);
            return;
        }
        shrink();
    }
}

// Rules out the moves that cannot pay for themselves. A move that costs nothing and takes no room
// neither harms the Follower nor helps the Leader, so some pessimistic response makes it.
int Tree::decide_obvious(Node& node) const {
    const Problem& problem = node.problem;
    int decided = 0;
    for (int at = 1; at < problem.size(); ++at) {
        const Problem::Variable& variable = problem.variables[at];
        if (node.choices[variable.move] != Choice::kFree) continue;
        const bool opens = at <= problem.openings;
        const bool useless = variable.most_gain < variable.cost || (opens && problem.room == 0);
        const bool harmless = variable.cost == 0 && shortlist_->capacity() == 1 &&
                              variable.needs == Problem::kAlways && !(opens && problem.limited());
        if (useless || harmless) decide(node.choices, variable.move, !useless), ++decided;
    }
    return decided;
}

Tree::Verdict Tree::tighten(Node& node, bool root, int decided) {
    Problem& problem = node.problem;
    const int patience = int(root ? TUNE(F_ROOT, 3) + TUNE(F_ROOTS, 1) * std::sqrt(problem.size()) : TUNE(F_NODE, 4));
    long changes = -1;
    Money target = 0, best = 4 * kUnavailable, best_before = best;
    Money bound = relaxation_.start(problem);
    for (int iteration = 0;; ++iteration) {
        ++iterations;
        const bool review = iteration > 0 && iteration % patience == 0;
        if (changes != shortlist_->changes()) {
            changes = shortlist_->changes();
            target = shortlist_->entry_profit(node.choices) * (Money{1} << problem.shift);
        }
        node.bound = std::min(node.bound, bound);
        if (node.bound < target) return Verdict::kDone;
        if (review) {
            try_solution(node, root || TUNE(F_LS, 0));
            if (changes != shortlist_->changes()) {
                changes = shortlist_->changes();
                target = shortlist_->entry_profit(node.choices) * (Money{1} << problem.shift);
                if (node.bound < target) return Verdict::kDone;
            }
        }
        node.slack = bound - target;
        if (bound < best || review) decided += decide_by_regret(node, node.slack);
        best = std::min(best, bound);
        if (out_of_patience()) return Verdict::kSplit;
        if (decided > problem.size() * TUNE(F_FRAC, 0.3)) return Verdict::kShrunk;
        if (iteration % patience == 0) {
            // Branch once the bound falls too slowly to reach the target.
            const bool stalled = double(best_before - best) <= double(best - target) * (root ? TUNE(F_RSTALL, 0.2) : TUNE(F_STALL, 0.5));
            if (review && stalled) return decided > problem.size() * TUNE(F_FRAC2, .2) ? Verdict::kShrunk : Verdict::kSplit;
            best_before = best;
        }
        const float step = float(TUNE(F_G, 0.45) * problem.spread(target) / (1 + TUNE(F_DEC, 0.3) * node.age++));
        bound = relaxation_.iterate(problem, step);
    }
}

// Decides every variable whose opposite would take the bound below the target.
int Tree::decide_by_regret(Node& node, Money slack) {
    const Problem& problem = node.problem;
    const std::vector<std::uint8_t>& taken = relaxation_.taken();
    regrets_.resize(problem.size());
    for (int at = 1; at < problem.size(); ++at) regrets_[at] = relaxation_.regret(problem, at);
    for (int at = 1; at <= problem.openings; ++at) {
        const int needed = problem.variables[at].needs;
        if (!taken[needed]) regrets_[needed] = std::min(regrets_[needed], regrets_[at]);
    }
    int decided = 0;
    for (int at = 1; at < problem.size(); ++at) {
        const int move = problem.variables[at].move;
        if (regrets_[at] <= slack || node.choices[move] != Choice::kFree) continue;
        decide(node.choices, move, taken[at]);
        ++decided;
    }
    return decided;
}

void Tree::try_solution(const Node& node, bool improve) {
    const Problem& problem = node.problem;
    taken_ = relaxation_.taken();
    if (!problem.limited()) {
        for (int at = 1; at < problem.size(); ++at) taken_[at] = problem.variables[at].share > TUNE(F_ROUND, 0.45);
        for (int at = 1; at <= problem.openings; ++at) taken_[problem.variables[at].needs] |= taken_[at];
    }
    Money profit = problem.profit(taken_);
    while (improve && !out_of_patience()) {
        const Money gain = improver_.step(problem, taken_);
        if (gain == 0) break;
        profit += gain;
    }
    profit >>= problem.shift;
    if (profit < shortlist_->profit()) return;
    response_ = node.choices;
    for (int at = 1; at < problem.size(); ++at)
        response_[problem.variables[at].move] = taken_[at] ? Choice::kYes : Choice::kNo;
    shortlist_->offer(profit, response_);
}

int Tree::pick_variable(const Node& node) const {
    const Problem& problem = node.problem;
    int best = 0;
    double best_score = -1;
    for (int at = 1; at < problem.size(); ++at) {
        const Problem::Variable& variable = problem.variables[at];
        if (node.choices[variable.move] != Choice::kFree) continue;
        const double share = variable.share;
        const double doubt = std::pow(share, TUNE(F_POW, 2)) * (1 - share) + 1e-4;
        const double score = doubt * (double(variable.cost + 1) + TUNE(F_MG, 1) * double(variable.most_gain)) * (at > problem.openings ? TUNE(F_GATE, 12) : 1);
        if (score > best_score) best = at, best_score = score;
    }
    return best;
}

}  // namespace unfairloc::follower

#include "follower/branch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace unfairloc::follower {
namespace {

// A price's step is a share of its customer's value. It falls with each iteration, and starts
// smaller below the root, where the prices are nearly right.
struct Steps {
    double first, decay;
};
constexpr Steps kRootSteps{0.65, 0.35}, kBranchSteps{0.19, 0.18};
constexpr double kUsualGap = 0.03;  // as a share of the spread; narrower gaps get shorter steps

constexpr int kSpan = 5;  // iterations between reviews, below the root

// A node iterates on while a span lowers its bound by this share of what is left of the gap.
constexpr double kRootProgress = 0.6, kProgress = 1.1;

// With so many customers a branch costs many iterations, and less progress is enough.
constexpr int kManyCustomers = 400;
constexpr double kCrowdedProgress = 0.37;

constexpr double kShrinkShare = 0.3;   // of the variables: once so many are decided, a copy pays
constexpr float kRoundUp = 0.4f;       // a share from which a trial solution takes the variable
constexpr double kClosingWeight = 10;  // deciding a closing cuts or merges whole stages
constexpr float kLikelyClosing = 0.85f;

constexpr std::int64_t kWorkPerClockReading = 20'000;
constexpr std::size_t kMostHeldBytes = std::size_t{64} << 20,
                      kMostIdleBytes = std::size_t{256} << 10;

// What one pass over a problem's rows, tiles and variables costs, in the units of WorkLimit::work.
std::int64_t pass_work(const PackedProblem& problem) {
    return std::int64_t{problem.rows} + problem.tiles() / 5 + problem.size();
}

// The problem's spread, or less as the bound nears the target.
double step_scale(const PackedProblem& problem, Money bound, Money target) {
    const double spread = problem.spread(target);
    const double gap =
        double(bound - target + (Money{1} << problem.shift)) / double(problem.revenue + 1);
    return spread * std::sqrt(std::sqrt(std::min(1.0, gap / spread) / kUsualGap));
}

}  // namespace

bool Tree::run(const Problem& problem, const Choices& choices, Shortlist& shortlist,
               WorkLimit work_limit, Deadline& deadline, std::function<bool()> pointless) {
    pointless_ = std::move(pointless);
    shortlist_ = &shortlist;
    deadline_ = &deadline;
    work_limit_ = work_limit;
    changes_at_start_ = changes_seen_ = shortlist.changes();
    next_clock_ = kWorkPerClockReading;
    stopped_ = false;
    unexplored_ = -kUnavailable;
    if (path_.empty()) path_.emplace_back();
    Node& root = path_.front();
    root.choices = choices;
    packer_.pack(problem, root.problem);
    work_ = std::ssize(problem.stages) * 2 + std::ssize(problem.offers);
    root.bound = root.problem.constant + root.problem.revenue;
    root.age = 0;
    root.part = 1;
    explored_ = 0;
    held_bytes_ = 0;
    explore(0);
    return !stopped_;
}

bool Tree::out_of_work() {
    if (work_ >= next_clock_) {
        next_clock_ = work_ + kWorkPerClockReading;
        stopped_ = stopped_ || deadline_->expired();
    }
    if (pointless_ && std::exchange(changes_seen_, shortlist_->changes()) != shortlist_->changes())
        stopped_ = stopped_ || pointless_();
    stopped_ = stopped_ || work_ > work_limit_.work ||
               (work_ > work_limit_.hopeless &&
                double(work_) > 100 * explored_ * double(work_limit_.work)) ||
               (work_ > work_limit_.once_improved && shortlist_->changes() != changes_at_start_);
    return stopped_;
}

void Tree::shrink(Node& node) {
    restrictor_.restrict(node.problem, node.choices, node.slack, spare_);
    std::swap(spare_, node.problem);
}

// Decides the move one way in a child, and explores that. The node is left as the other branch.
// Most closings that the relaxation makes in part are in no optimum, so the store stands first,
// which finds the optimum early. But a caller who waits for any improvement has mostly tried that.
void Tree::branch(std::size_t depth, int variable) {
    if (path_.size() == depth + 1) path_.emplace_back();
    Node &node = path_[depth], &child = path_[depth + 1];
    const int move = node.problem.variables[variable].move;
    child.choices = node.choices;
    const bool make = is_opening(move) || work_limit_.once_improved != WorkLimit::kEndless ||
                      node.problem.variables[variable].share > kLikelyClosing;
    decide(child.choices, move, make);
    decide(node.choices, move, !make);
    restrictor_.restrict(node.problem, child.choices, node.slack, child.problem);
    child.bound = node.bound;
    child.part = node.part /= 2;
    child.age = node.age = 0;

    // A deep path of large problems would hold many times the input. Past a budget, a waiting node
    // lets its problem go and derives it from the root's again.
    const std::size_t bytes = node.problem.bytes();
    const bool hold = depth == 0 || held_bytes_ + bytes <= kMostHeldBytes;
    if (!hold) node.problem = {};
    held_bytes_ += hold ? bytes : 0;
    explore(depth + 1);
    explored_ += child.part;
    held_bytes_ -= hold ? bytes : 0;
    if (bytes > kMostIdleBytes) child.problem = {};
    if (stopped_) return;
    if (hold) return shrink(node);
    restrictor_.restrict(path_.front().problem, node.choices, kUnavailable, node.problem);
}

void Tree::explore(std::size_t depth) {
    Node& node = path_[depth];
    const int shift = node.problem.shift;
    for (bool root = depth == 0; node.problem.room >= 0;) {
        work_ += pass_work(node.problem) * 2;
        if (node.problem.size() == 1)
            return shortlist_->offer(improver_.profit(node.problem, {1}) >> shift, node.choices);
        node.slack = kUnavailable;
        const int decided = decide_obvious(node);
        const bool shrunk = decided > node.problem.size() * kShrinkShare;
        const Verdict verdict = shrunk ? Verdict::kShrunk : tighten(node, root, decided);
        if (verdict == Verdict::kDone) return;
        const int variable = verdict == Verdict::kSplit ? pick_variable(node) : FreeMoves::kAlways;
        root = root && variable == FreeMoves::kAlways;
        if (!stopped_) variable == FreeMoves::kAlways ? shrink(node) : branch(depth, variable);
        if (stopped_) {
            unexplored_ = std::max(unexplored_, node.bound >> shift);
            return;
        }
    }
}

// Rules out the moves that cannot pay for themselves. A move that costs nothing and takes no room
// neither harms the Follower nor helps the Leader, so some pessimistic response makes it.
int Tree::decide_obvious(Node& node) const {
    const PackedProblem& problem = node.problem;
    int decided = 0;
    for (int at = 1; at < problem.size(); ++at) {
        const FreeMoves::Variable& variable = problem.variables[at];
        if (node.choices[variable.move] != Choice::kFree) continue;
        const bool opens = at <= problem.openings;
        const bool useless = variable.most_gain < variable.cost || (opens && problem.room == 0);
        const bool harmless = variable.cost == 0 && shortlist_->capacity() == 1 &&
                              variable.needs == FreeMoves::kAlways && !(opens && problem.limited());
        if (useless || harmless) decide(node.choices, variable.move, !useless), ++decided;
    }
    return decided;
}

// The scaled profit that a solution below the node must reach. Asking whether ties count takes a
// pass over the market, which pays only where one unit is a good part of the gap.
Money Tree::target(Node& node) const {
    constexpr Money kNarrowGap = 10;
    const Money unit = Money{1} << node.problem.shift, profit = shortlist_->profit();
    if (node.bound / unit - profit > kNarrowGap) return profit * unit;
    if (node.target_changes != shortlist_->changes()) {
        node.target_changes = shortlist_->changes();
        node.target = shortlist_->entry_profit(node.choices) * unit;
    }
    return node.target;
}

Tree::Verdict Tree::tighten(Node& node, bool root, int decided) {
    PackedProblem& problem = node.problem;
    const int span = root ? 3 + static_cast<int>(0.65 * std::sqrt(problem.size())) : kSpan;
    const double progress = (root ? kRootProgress : kProgress) *
                            (problem.customers < kManyCustomers ? 1 : kCrowdedProgress);
    node.target_changes = -1;
    Money best = 4 * kUnavailable, best_before = best;
    Money bound = lagrangian_.start(problem);
    for (int iteration = 0;; ++iteration) {
        work_ += lagrangian_.work();
        const bool review = iteration > 0 && iteration % span == 0;
        node.bound = std::min(node.bound, bound);
        if (review && node.bound >= target(node)) try_solution(node, root);
        const Money wanted = target(node);
        if (node.bound < wanted) return Verdict::kDone;
        node.slack = bound - wanted;
        if (bound < best || review) decided += decide_by_regret(node);
        best = std::min(best, bound);
        if (out_of_work()) return Verdict::kSplit;
        if (decided > problem.size() * kShrinkShare) return Verdict::kShrunk;
        // Branch once the bound falls too slowly to reach the target.
        if (review && double(best_before - best) <= double(best - wanted) * progress)
            return Verdict::kSplit;
        if (iteration % span == 0) best_before = best;
        // The first prices know nothing of the incumbent, so neither do the first steps.
        const double scale = root && node.age < span ? problem.spread(problem.constant)
                                                     : step_scale(problem, best, wanted);
        const Steps steps = root ? kRootSteps : kBranchSteps;
        const double step = steps.first * scale / (1 + steps.decay * node.age++);
        bound = lagrangian_.iterate(problem, static_cast<float>(step));
    }
}

// Decides every variable whose opposite would take the bound below the target.
int Tree::decide_by_regret(Node& node) {
    const PackedProblem& problem = node.problem;
    const std::vector<std::uint8_t>& taken = lagrangian_.taken();
    const std::vector<Money>& regrets = lagrangian_.regrets(problem);
    int decided = 0;
    for (int at = 1; at < problem.size(); ++at) {
        const int move = problem.variables[at].move;
        if (regrets[at] <= node.slack || node.choices[move] != Choice::kFree) continue;
        decide(node.choices, move, taken[at]);
        ++decided;
    }
    return decided;
}

void Tree::try_solution(const Node& node, bool improve) {
    const PackedProblem& problem = node.problem;
    taken_ = lagrangian_.taken();
    if (!problem.limited()) {
        for (int at = 1; at < problem.size(); ++at)
            taken_[at] = problem.variables[at].share > kRoundUp;
        for (int at = 1; at <= problem.openings; ++at)
            taken_[problem.variables[at].needs] |= taken_[at];
    }
    while (improve && !out_of_work() && improver_.step(problem, taken_))
        work_ += pass_work(problem);
    const Money profit = improver_.profit(problem, taken_) >> problem.shift;
    work_ += pass_work(problem) / 3;
    if (profit < shortlist_->profit()) return;
    response_ = node.choices;
    for (int at = 1; at < problem.size(); ++at)
        response_[problem.variables[at].move] = taken_[at] ? Choice::kYes : Choice::kNo;
    shortlist_->offer(profit, response_);
}

int Tree::pick_variable(const Node& node) const {
    const PackedProblem& problem = node.problem;
    int best = 0;
    double best_score = -1;
    for (int at = 1; at < problem.size(); ++at) {
        const FreeMoves::Variable& variable = problem.variables[at];
        if (node.choices[variable.move] != Choice::kFree) continue;
        const double share = variable.share;
        // An opening is best decided where it is nearly made, and a closing where it is half made.
        const bool closes = at > problem.openings;
        const double doubt =
            (closes ? kClosingWeight : std::sqrt(share)) * share * (1 - share) + 1e-4;
        const double score =
            doubt * (double(variable.cost + variable.most_gain + 1) + 0.5 * lagrangian_.mass(at));
        if (score > best_score) best = at, best_score = score;
    }
    return best;
}

}  // namespace unfairloc::follower

#include "estimating/tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace unfairloc::estimating {
namespace {

constexpr int kMaxDepth = 300;  // bounds the stack and the copies of the problem
constexpr double kRootStall = 0.002, kNodeStall = 0.1;
constexpr int kRootPatience = 50;
constexpr int kRefutations = 32;  // steps from the root's bound down to the best value

// A site that the relaxation leaves in doubt and on which much money turns.
int branching_site(const Problem& problem, const Dual& dual) {
    std::vector<double> stake(problem.size());
    for (const Offer& offer : problem.offers) stake[offer.site] += real(offer.profit);
    for (int site = 0; site < problem.size(); ++site)
        stake[site] *= stake[site] * (dual.share[site] * (1 - dual.share[site]) + 1e-3);
    return static_cast<int>(std::ranges::max_element(stake) - stake.begin());
}

}  // namespace

Dual Tree::tighten(Problem& problem, Findings& findings, bool root) {
    while (true) {
        const auto goal = [&] { return real(findings.best.value + step_ - problem.earned); };
        Dual dual = lower_dual(problem, goal(), root ? kRootStall : kNodeStall, effort_);
        if (root && root_shares_.empty()) {
            for (int at = 0; at < problem.size(); ++at)
                root_shares_.emplace_back(problem.sites[at].name, dual.share[at]);
        }
        findings.bound = std::min(findings.bound, problem.earned + round_down(dual.bound));
        if (findings.settled() || effort_.spent()) return dual;
        const Money before = findings.best.value;
        findings.offer(round_and_improve(problem, dual.share, root ? kRootPatience : 0, effort_));
        if (findings.settled() || effort_.spent()) return dual;

        std::vector<Choice> choices(problem.size(), Choice::kFree);
        int fixed = 0;
        for (int site = 0; site < problem.size(); ++site) {
            if (dual.bound - std::abs(dual.gain[site]) >= goal()) continue;
            choices[site] = dual.gain[site] > 0 ? Choice::kOpen : Choice::kShut;
            ++fixed;
        }
        if (fixed == 0 && (!root || findings.best.value == before)) return dual;
        if (!narrow(problem, std::move(choices), findings)) return dual;
    }
}

// Opening a site shrinks a problem most, so that branch recurses and the other loops.
void Tree::search(Problem problem, Findings& findings, int depth) {
    while (!findings.settled() && depth < kMaxDepth) {
        const Dual dual = tighten(problem, findings, false);
        if (findings.settled() || effort_.spent()) return;
        if (std::vector<Problem> parts = split(problem); !parts.empty())
            return search_parts(problem, std::move(parts), findings, depth + 1);

        std::vector<Choice> choices(problem.size(), Choice::kFree);
        const int site = branching_site(problem, dual);
        choices[site] = Choice::kOpen;
        if (std::optional<Problem> with = decide(problem, choices)) {
            Findings below = findings;
            search(std::move(*with), below, depth + 1);
            findings.offer(std::move(below.best));
            if (below.bound > findings.best.value) return;  // out of effort
        }
        choices[site] = Choice::kShut;
        narrow(problem, std::move(choices), findings);
    }
}

void Tree::refute(const Problem& problem, Findings& findings) {
    const Money drop = ((findings.bound - findings.best.value) / step_ / kRefutations + 1) * step_;
    while (!findings.settled()) {
        const Money floor = std::max(findings.best.value, findings.bound - drop);
        Findings above{{{}, floor}, findings.bound};
        search(problem, above);
        findings.bound = std::max(above.bound, above.best.value);
        if (above.best.value > floor) findings.offer(above.best);
        if (!above.settled()) return;
    }
}

Money Tree::round_down(double bound) const {
    return static_cast<Money>(std::min(bound, 2 * real(kMaxTotal))) / step_ * step_;
}

// False if the choices leave no solution.
bool Tree::narrow(Problem& problem, std::vector<Choice> choices, Findings& findings) {
    effort_.spend(problem.offers.size());
    std::optional<Problem> left = decide(problem, std::move(choices));
    if (left) problem = std::move(*left);
    if (!left) findings.bound = findings.best.value;
    return left.has_value();
}

// Each part must make up what the others, at their bounds, leave short of the best value.
void Tree::search_parts(const Problem& problem, std::vector<Problem> parts, Findings& findings,
                        int depth) {
    std::vector<Money> bounds;
    for (const Problem& part : parts) bounds.push_back(round_down(evaluate_dual(part).bound));
    Money total = std::accumulate(bounds.begin(), bounds.end(), problem.earned);
    Solution whole{problem.opened, problem.earned};
    for (std::size_t at = 0; at < parts.size(); ++at) {
        total -= bounds[at];
        const Money floor = std::max(-step_, findings.best.value - total);
        Findings part{{{}, floor}, bounds[at]};
        search(std::move(parts[at]), part, depth);
        total += std::max(part.bound, part.best.value);
        findings.bound = std::min(findings.bound, total);
        if (part.best.value == floor) return;
        whole.value += part.best.value;
        whole.opened.insert(whole.opened.end(), part.best.opened.begin(), part.best.opened.end());
    }
    findings.offer(std::move(whole));
}

}  // namespace unfairloc::estimating

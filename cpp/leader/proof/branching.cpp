#include "leader/proof/branching.hpp"

#include <algorithm>
#include <functional>
#include <iterator>

namespace unfairloc::leader {
namespace {

constexpr double kLeastDistance = 0.15;
constexpr double kOptimism = 1.2;
constexpr double kMemory = 0.99;
constexpr double kFollowerWeight = 1.5;  // a decided Follower's site tightens many rows at once
constexpr double kBorderWeight = 0.03;   // of a site with customers outside a block

// A split asks whether a site has one of these uses. A choice is a site, a question and an answer.
constexpr Domain kQuestions[] = {kMayLead, kMayFollow, kMayBeProtected};
static_assert(PseudoCosts::kKinds == 2 * std::size(kQuestions));

double share_of(const WarmStart& warm_start, int site, Domain domain, Domain uses) {
    double yes = 0, all = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
        const double share =
            has_lane(lanes_of(domain), lane) ? warm_start.sites[site][lane] + 1e-3 : 0;
        all += share;
        if (has_lane(lanes_of(uses), lane)) yes += share;
    }
    return uses == kMayBeProtected ? warm_start.protection(site) : yes / all;
}

}  // namespace

void PseudoCosts::fit(const Market& market) {
    records_.resize(kKinds * market.sites());
    overall_.resize(kKinds, {0.2, 1});
}

double PseudoCosts::promise(int choice, double distance) const {
    const Record& own = records_[choice];
    const Record& overall = overall_[choice % kKinds];
    // An untried choice is expected to do somewhat better than its kind, so that it gets tried.
    return distance * (own.closed + kOptimism * overall.closed / overall.distance) /
           (own.distance + 1);
}

void PseudoCosts::learn(const Market& market, Node& child, double closed) {
    fit(market);
    if (child.choice < 0 || child.distance == 0) return;
    for (Record* record : {&records_[child.choice], &overall_[child.choice % kKinds]}) {
        record->closed = kMemory * record->closed + closed;
        record->distance = kMemory * record->distance + child.distance;
    }
    child.distance = 0;
}

std::vector<Split> PseudoCosts::rank(const Market& market, const BlockObjective* block,
                                     const Node& parent) {
    fit(market);
    std::vector<Split> splits;
    for (int site = 0; site < market.sites(); ++site) {
        const Domain domain = parent.domains[site];
        for (int question = 0; question < std::ssize(kQuestions); ++question) {
            const Domain uses = kQuestions[question];
            if (!(domain & uses) || surely(domain, uses)) continue;
            const double yes = share_of(*parent.warm_start, site, domain, uses);
            const double distances[2] = {yes + kLeastDistance, 1 - yes + kLeastDistance};
            const int choice = kKinds * site + 2 * question;
            const double score = (promise(choice, distances[0]) + 1e-6) *
                                 (promise(choice + 1, distances[1]) + 1e-6) *
                                 (uses == kMayFollow ? kFollowerWeight : 1) *
                                 (block && !block->complete[site] ? kBorderWeight : 1);
            splits.push_back({choice,
                              {float(distances[0]), float(distances[1])},
                              score,
                              std::min(records_[choice].distance, records_[choice + 1].distance)});
        }
    }
    std::ranges::stable_sort(splits, std::greater(), &Split::score);
    return splits;
}

std::array<Node, 2> Split::children(const Node& parent) const {
    std::array<Node, 2> nodes{parent, parent};
    const Domain uses = kQuestions[choice % PseudoCosts::kKinds / 2];
    for (const int answer : {0, 1}) {
        nodes[answer].choice = choice + answer, nodes[answer].attempts = 0;
        nodes[answer].distance = distances[answer];
        nodes[answer].domains[choice / PseudoCosts::kKinds] &=
            answer ? uses : static_cast<Domain>(~uses);
    }
    return nodes;
}

}  // namespace unfairloc::leader

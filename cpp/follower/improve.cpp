#include "follower/improve.hpp"

#include <algorithm>

namespace unfairloc::follower {

void Improver::price_changes(const Problem& problem, const std::vector<std::uint8_t>& taken) {
    change_.resize(problem.size());
    for (int at = 0; at < problem.size(); ++at)
        change_[at] = taken[at] ? problem.variables[at].cost : -problem.variables[at].cost;

    const Problem::Offer* offers = problem.offers.data();
    for (int customer = 0; customer < problem.customers(); ++customer) {
        const Problem::Stage* first = problem.stages.data() + problem.first_stage[customer];
        const Problem::Stage* end = problem.stages.data() + problem.first_stage[customer + 1];
        Money best = 0, second = 0;
        int server = Problem::kAlways;
        const Problem::Stage* stage = first;
        for (; stage != end && taken[stage->gate] && stage->ceiling > second; ++stage) {
            change_[stage->gate] += best;  // less the final best, below: the loss if it is dropped
            for (int at = stage->begin; at < stage[1].begin && offers[at].profit > second; ++at) {
                if (!taken[offers[at].variable]) continue;
                second = std::min(best, offers[at].profit);
                if (offers[at].profit > best)
                    best = offers[at].profit, server = offers[at].variable;
            }
        }
        change_[server] -= best - second;
        for (const Problem::Stage* passed = first; passed != stage; ++passed) {
            change_[passed->gate] -= best;
            for (int at = passed->begin; at < passed[1].begin && offers[at].profit > best; ++at)
                change_[offers[at].variable] += offers[at].profit - best;
        }
        if (stage == end || taken[stage->gate]) continue;
        const int gate = stage->gate;
        Money behind = best;
        do {
            for (int at = stage->begin; at < stage[1].begin && offers[at].profit > behind; ++at) {
                if (taken[offers[at].variable]) behind = offers[at].profit;
            }
        } while (++stage != end && taken[stage->gate] && stage->ceiling > behind);
        change_[gate] += behind - best;
    }
}

Money Improver::step(const Problem& problem, std::vector<std::uint8_t>& taken) {
    price_changes(problem, taken);
    int opened = 0;
    for (int at = 1; at <= problem.openings; ++at) {
        if (!taken[at]) continue;
        ++opened;
        change_[problem.variables[at].needs] = 0;  // the closing must stay
    }
    int best = Problem::kAlways;
    change_[best] = 0;
    for (int at = opened < problem.room ? 1 : problem.openings + 1; at < problem.size(); ++at) {
        if (change_[at] > change_[best]) best = at;
    }
    if (best != Problem::kAlways) taken[best] ^= 1;
    return change_[best];
}

}  // namespace unfairloc::follower

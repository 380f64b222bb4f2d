#include "leader/proof/forest.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr int kLeastDepth = 6;  // forks on a walk, before it is cut short
constexpr int kForks = 350;     // walks go deeper while all of them have fewer than this

}  // namespace

Forest::Forest(const Market& market) : market_(market) {
    most_forks_ = std::max(kLeastDepth, kForks / (market.customers() + 1));
    for (int customer = 0; customer < market.customers(); ++customer) {
        Money value = 0;
        for (int place = 0; place < market.reach(customer); ++place) {
            value = std::max({value, market.leader_profits(customer)[place],
                              market.follower_profits(customer)[place]});
        }
        values_.push_back(static_cast<float>(value));
    }
}

void Forest::build(const Domains& domains) {
    forks_.clear();
    steps_.clear();
    horizon_.clear();
    first_step_.assign(1, 0);
    first_child_.assign(first_fork(), -1);
    next_sibling_.assign(first_fork(), -1);
    weights_.assign(first_fork(), 0);
    for (int customer = 0; customer < market_.customers(); ++customer) {
        add_walk(domains, customer);
        first_step_.push_back(static_cast<int>(steps_.size()));
        bound_follower(domains, customer);
    }
}

int Forest::fork_below(int inflow, int site, unsigned lanes, int customer, int place) {
    if (inflow == one()) return site;
    const int parent = inflow / kWidth;
    for (int block = first_child_[parent]; block >= 0 && site != kNoSite;
         block = next_sibling_[block]) {
        if (forks_[block - first_fork()].site == site) return block;
    }
    const int block = static_cast<int>(weights_.size());
    forks_.push_back({site, inflow, lanes, customer, place});
    weights_.push_back(0);
    first_child_.push_back(-1);
    next_sibling_.push_back(first_child_[parent]);
    if (site != kNoSite) first_child_[parent] = block;
    return block;
}

void Forest::add_walk(const Domains& domains, int customer) {
    const Index* order = market_.order(customer);
    const int reach = market_.reach(customer);
    int inflow = one(), forks = 0;
    for (int place = 0; place < reach; ++place) {
        Step step{place, order[place], lanes_of(domains[order[place]]), inflow, 0};
        if (domains[step.site] == kMayBeEmpty) continue;
        if (step.forks()) {
            if (forks++ == most_forks_ && has_lane(step.lanes, kEmptyLane))
                step.site = kNoSite, step.lanes = lanes_of(kMayFollow | kMayLead);
            const int block = fork_below(inflow, step.site, step.lanes, customer, place);
            weights_[block] += values_[customer];
            inflow = step.column = kWidth * block;
        }
        steps_.push_back(step);
        if (!has_lane(step.lanes, kEmptyLane)) return;
    }
    steps_.push_back({reach, kNoSite, lanes_of(kMayLead), inflow, 0});
}

void Forest::bound_follower(const Domains& domains, int customer) {
    const Index* order = market_.order(customer);
    const Money* profits = market_.follower_profits(customer);
    const int reach = market_.reach(customer);
    const bool falling = market_.falling(customer);
    int end = steps_.back().place;
    while (end < reach &&
           (falling ? domains[order[end]] & kMayBeEmpty : !surely(domains[order[end]], kMayLead)))
        ++end;
    horizon_.push_back(end);

    Money most = 0;
    int place = std::min(end, reach - 1);
    for (int at = first_step_.back() - 1; at >= first_step_[customer]; --at) {
        for (; place >= steps_[at].place; --place) {
            if (domains[order[place]] & kMayFollow) most = std::max(most, profits[place]);
        }
        steps_[at].most_follower = most;
    }
}

}  // namespace unfairloc::leader

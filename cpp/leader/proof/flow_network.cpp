#include "leader/proof/flow_network.hpp"

#include <algorithm>
#include <bit>

#include "leader/sparsity.hpp"
#include "model/random.hpp"

namespace unfairloc::leader {
namespace {

// Walks go deeper where customers are few, and so cheap, or where most sites on the way stay empty.
constexpr int kGreatDepth = 12, kFewCustomers = 100;
constexpr std::size_t kProbes = 8;

}  // namespace

FlowNetwork::FlowNetwork(const Market& market)
    : market_(market), spare_sites_(has_spare_sites(market)), on_walk_(market.sites()) {
    most_forks_ = spare_sites_ || market.customers() <= kFewCustomers ? kGreatDepth : kUsualDepth;
    for (int customer = 0; customer < market.customers(); ++customer) {
        Money value = 0;
        for (int place = 0; place < market.reach(customer); ++place) {
            value = std::max({value, market.leader_profits(customer)[place],
                              market.follower_profits(customer)[place]});
        }
        values_.push_back(static_cast<float>(value));
    }
}

void FlowNetwork::build(const Domains& domains) {
    depth_ = 0;
    forks_.clear();
    steps_.clear();
    horizon_.clear();
    first_step_.assign(1, 0);
    groups_.assign(first_fork(), {});
    for (int site = 0; site < market_.sites(); ++site) groups_[site].passed = Random::mix(site + 1);
    sets_.assign(std::bit_ceil(4u * market_.customers() + 64), -1);
    weights_.assign(first_fork(), 0);
    for (int customer = 0; customer < market_.customers(); ++customer) {
        add_walk(domains, customer);
        first_step_.push_back(static_cast<int>(steps_.size()));
        for (const Step& step : walk(customer)) {
            if (step.site != kNoSite) on_walk_[step.site] = false;
        }
        bound_follower(domains, customer);
    }
}

// Whether the sites passed by the end of the group are the `count` that are marked as on the walk.
bool FlowNetwork::passes_walk(int group, int count) const {
    for (; group >= first_fork(); --count) {
        const Fork& fork = forks_[group - first_fork()];
        if (!on_walk_[fork.site]) return false;
        group = fork.inflow / kWidth;
    }
    return count == 1 && on_walk_[group];
}

int FlowNetwork::fork_below(int inflow, int site, unsigned lanes, int customer, int place,
                            int depth) {
    if (inflow == one()) return site;
    const int parent = inflow / kWidth;
    for (int group = groups_[parent].first_child; group >= 0; group = groups_[group].next_sibling) {
        if (forks_[group - first_fork()].site == site) return group;
    }
    const int group = static_cast<int>(weights_.size());
    forks_.push_back({site, inflow, kWidth * group, lanes, customer, place});
    weights_.push_back(0);
    groups_.push_back(
        {-1, groups_[parent].first_child, groups_[parent].passed + Random::mix(site + 1)});
    if (site == kNoSite) return group;
    groups_[parent].first_child = group;
    if (!has_lane(lanes, kEmptyLane)) return group;

    // A full table, or a collision, only leaves two forks unlinked.
    for (std::size_t probe = 0; probe < kProbes; ++probe) {
        int& known = sets_[(groups_[group].passed + probe) & (sets_.size() - 1)];
        if (known < 0) known = group;
        if (known == group) break;
        if (groups_[known].passed != groups_[group].passed || !passes_walk(known, depth)) continue;
        forks_.back().onward = kWidth * known;
        break;
    }
    return group;
}

void FlowNetwork::add_walk(const Domains& domains, int customer) {
    const Index* order = market_.order(customer);
    const int reach = market_.reach(customer);
    int inflow = one(), forks = 0;
    for (int place = 0; place < reach; ++place) {
        Step step{place, order[place], lanes_of(domains[order[place]]), inflow, 0};
        if (domains[step.site] == kMayBeEmpty) continue;
        if (step.forks()) {
            if (forks++ == most_forks_ && has_lane(step.lanes, kEmptyLane))
                step.site = kNoSite, step.lanes = lanes_of(kMayFollow | kMayLead);
            if (step.site != kNoSite) on_walk_[step.site] = true;
            const int group = fork_below(inflow, step.site, step.lanes, customer, place, forks);
            depth_ = std::max(depth_, std::min(forks, most_forks_));
            weights_[group] += values_[customer];
            step.column = kWidth * group;
            inflow = group < first_fork() ? step.column : forks_[group - first_fork()].onward;
        }
        steps_.push_back(step);
        if (!has_lane(step.lanes, kEmptyLane)) return;
    }
    steps_.push_back({reach, kNoSite, lanes_of(kMayLead), inflow, 0});
}

void FlowNetwork::bound_follower(const Domains& domains, int customer) {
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

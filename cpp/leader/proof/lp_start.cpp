#include <algorithm>

#include "leader/proof/lp_solver.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kWidth = FlowNetwork::kWidth;
constexpr float kSiteMobility = 2.5f, kForkMobility = 0.5f;  // sites lead, and the flows follow
constexpr float kSpareSiteMobility = 0.6f;  // a site that caps the flows of many long walks

}  // namespace

// A column moves the more slowly, the more money passes through it. A change takes longer to cross
// a long walk, so forks then move faster.
void ProximalLpSolver::set_step_sizes() {
    const std::vector<float>& weights = network_.weights();
    const int sites = network_.first_fork() - 1;
    const float typical = program_.extras().front().weight / static_cast<float>(4 * sites);
    const float stretch = std::max(1.f, float(network_.depth()) / FlowNetwork::kUsualDepth);
    const float fork_mobility = kForkMobility * stretch * stretch;
    const float site_mobility =
        network_.spare_sites() && stretch > 1 ? kSpareSiteMobility : kSiteMobility;
    step_sizes_.assign((program_.columns() + kWidth - 1) / kWidth * kWidth, 0);
    const auto set_group = [&](int group, unsigned lanes, float step_size) {
        for (int lane = 0; lane < kLanes; ++lane)
            step_sizes_[kWidth * group + lane] = has_lane(lanes, lane) ? step_size : 0;
    };
    for (int site = 0; site < sites; ++site) {
        const unsigned lanes = lanes_of(program_.domains()[site]);
        if (lanes & (lanes - 1)) set_group(site, lanes, site_mobility / (weights[site] + typical));
    }
    int group = network_.first_fork();
    for (const FlowNetwork::Fork& fork : network_.forks())
        set_group(group, fork.lanes, fork_mobility / weights[group]), ++group;
    int column = network_.columns();
    for (const Program::Extra& extra : program_.extras()) step_sizes_[column++] = 1 / extra.weight;
}

void ProximalLpSolver::restore(const WarmStart& warm_start) {
    for (std::size_t site = 0; site < warm_start.sites.size(); ++site)
        std::ranges::copy(warm_start.sites[site], centre_.begin() + kWidth * site);
    // Forks that have merged since add up their multipliers.
    for (const WarmStart::Fork& old : warm_start.forks) {
        const std::span<const FlowNetwork::Step> walk = network_.walk(old.customer);
        const auto step = std::ranges::find(walk, old.place, &FlowNetwork::Step::place);
        if (step == walk.end() || !step->forks() || step->column <= network_.one()) continue;
        const int at = step->column / kWidth - network_.first_fork();
        Lanes& caps = caps_[at];
        if (network_.forks()[at].onward != step->column) links_[at] -= old.passing;
        for (int lane = 0; lane < kLanes; ++lane) {
            centre_[step->column + lane] += old.flows[lane];
            if (has_lane(step->lanes, lane) && step->site != FlowNetwork::kNoSite)
                caps[lane] += old.caps[lane];
        }
    }
    for (std::size_t at = 0; at < program_.extras().size(); ++at) {
        const WarmStart::Extra* old =
            warm_start.extra(program_.extras()[at].key, program_.extras()[at].site);
        if (!old) continue;
        centre_[network_.columns() + at] = old->value;
        extra_caps_[at] = old->cap;
    }
}

// Scales the guess so that every group passes on just what it takes in.
void ProximalLpSolver::set_flows() {
    const auto share_out = [&](int group, unsigned lanes, float inflow, const float* hint) {
        float* flows = centre_.data() + kWidth * group;
        float sum = 0;
        for (int lane = 0; lane < kLanes; ++lane)
            sum += flows[lane] =
                has_lane(lanes, lane) ? flows[lane] + 1e-3f * (hint[lane] + 0.01f) : 0;
        for (int lane = 0; lane < kLanes; ++lane) flows[lane] *= inflow / sum;
    };
    constexpr float kGuess[kLanes] = {0.6f, 0.15f, 0.25f};
    for (int site = 0; site < network_.first_fork() - 1; ++site)
        share_out(site, lanes_of(program_.domains()[site]), 1, kGuess);
    std::fill_n(centre_.begin() + network_.one(), kWidth, 1.f);
    int group = network_.first_fork();
    for (const FlowNetwork::Fork& fork : network_.forks()) {
        share_out(group++, fork.lanes, centre_[fork.inflow],
                  fork.site == FlowNetwork::kNoSite ? kGuess : &centre_[kWidth * fork.site]);
    }
}

void ProximalLpSolver::start(const WarmStart* warm_start) {
    set_step_sizes();
    centre_.assign(step_sizes_.size(), 0);
    term_of_group_.assign(step_sizes_.size() / kWidth, -1);
    caps_.assign(network_.forks().size(), {});
    passed_on_.clear();
    links_.assign(network_.forks().size(), 0);
    extra_caps_.assign(program_.extras().size(), 0);
    terms_.clear();
    rows_.clear();
    if (warm_start) restore(*warm_start);
    set_flows();
    add_rows(warm_start);

    // The multipliers of flow conservation follow from the others. Near an optimum a group charges
    // its inflow what its best lane earns, which leaves a parent's solution at rest. Without its
    // multipliers, what the lanes earn on average is the gentler start.
    const bool warm = warm_start && !warm_start->forks.empty();
    price_columns();
    position_ = centre_;
    const auto settle_group = [&](int group, int inflow) {
        const int column = kWidth * group;
        double level = 0, sum = 0;
        for (int at = column; at < column + kLanes; ++at) {
            const double weight = step_sizes_[at] > 0 ? centre_[at] + 1e-4 : 0;
            level += weight * reduced_[at], sum += weight;
        }
        if (sum == 0) return;
        level /= sum;
        for (int at = column; at < column + kLanes && warm; ++at) {
            if (step_sizes_[at] > 0) level = std::max(level, reduced_[at]);
        }
        reduced_[inflow] += level;
        for (int at = column; at < column + kLanes; ++at)
            position_[at] += step_sizes_[at] * static_cast<float>(reduced_[at] - level);
    };
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const int column = network_.columns() + static_cast<int>(at);
        position_[column] +=
            step_sizes_[column] * (static_cast<float>(reduced_[column]) - extra_caps_[at]);
        if (const int site = program_.extras()[at].site; site != FlowNetwork::kNoSite)
            reduced_[network_.site_column(site, kLeaderLane)] += extra_caps_[at];
    }
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const FlowNetwork::Fork& fork = network_.forks()[at];
        const int group = network_.first_fork() + static_cast<int>(at);
        for (int lane = 0; lane < kLanes && fork.site != FlowNetwork::kNoSite; ++lane) {
            reduced_[kWidth * group + lane] -= caps_[at][lane];
            reduced_[kWidth * fork.site + lane] += caps_[at][lane];
        }
        settle_group(group, fork.inflow);
    }
    for (int site = 0; site < network_.first_fork() - 1; ++site) settle_group(site, network_.one());
}

WarmStart ProximalLpSolver::warm_start() const {
    WarmStart warm_start;
    const auto flows = [&](std::size_t group) {
        Lanes lanes;
        std::copy_n(centre_.begin() + kWidth * group, kWidth, lanes.begin());
        return lanes;
    };
    for (int site = 0; site < network_.first_fork() - 1; ++site)
        warm_start.sites.push_back(flows(site));
    // Which fork into a set of sites has the others linked to it changes from node to node.
    // What each gets for its empty lane does not.
    std::vector<float> passing(network_.columns() / kWidth);
    for (std::size_t at = 0; at < passed_on_.size(); ++at) {
        const FlowNetwork::Fork& fork = network_.forks()[at];
        passing[fork.inflow / kWidth] += static_cast<float>(passed_on_[at]);
        passing[fork.onward / kWidth] += links_[at];
        passing[network_.first_fork() + at] -= links_[at];
    }
    warm_start.forks.reserve(caps_.size());
    for (std::size_t at = 0; at < caps_.size(); ++at) {
        const FlowNetwork::Fork& fork = network_.forks()[at];
        warm_start.forks.push_back({fork.customer, fork.place, flows(network_.first_fork() + at),
                                    caps_[at], passing[network_.first_fork() + at]});
    }
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const Program::Extra& extra = program_.extras()[at];
        warm_start.extras.push_back(
            {extra.site, extra.key, centre_[network_.columns() + at], extra_caps_[at]});
    }
    std::ranges::sort(warm_start.extras, {}, &WarmStart::Extra::order);
    for (int index = 0; index < std::ssize(rows_); ++index) {
        if (multiplier(index) > 0)
            warm_start.rows.emplace_back(program_.key(index), multiplier(index));
    }
    std::ranges::sort(warm_start.rows);
    return warm_start;
}

}  // namespace unfairloc::leader

#include <algorithm>
#include <cmath>
#include <limits>

#include "leader/proof/lp_solver.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kWidth = FlowNetwork::kWidth;
constexpr double kImpossible = -std::numeric_limits<double>::infinity();

}  // namespace

// Each column's profit less the charges of rows and links. Returns the size of all that was added
// up.
double ProximalLpSolver::price_columns() {
    reduced_.resize(program_.columns());
    double size = 0;
    const double unit = program_.objective_unit();
    for (int column = 0; column < program_.columns(); ++column)
        size += std::abs(reduced_[column] = unit * double(program_.objective()[column]));
    for (int index = 0; index < std::ssize(rows_); ++index) {
        const double multiplier = rows_[index].multiplier;
        if (multiplier == 0) continue;
        for (const auto& [column, coefficient] : program_.row(index)) {
            const double charge = multiplier * static_cast<double>(coefficient);
            reduced_[column] -= charge;
            size += std::abs(charge);
        }
    }
    for (std::size_t at = 0; at < links_.size(); ++at) {
        reduced_[kWidth * (network_.first_fork() + at)] -= links_[at];
        reduced_[network_.forks()[at].onward] += links_[at];
        size += 2 * std::abs(links_[at]);
    }
    return size;
}

// Lets each fork take its best lane, from the leaves up. Whatever a lane's multiplier takes from
// the fork goes to the site; no more is taken than would make the lane the best.
double ProximalLpSolver::fold_forks() {
    double size = 0;
    passed_on_.resize(caps_.size());
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const FlowNetwork::Fork& fork = network_.forks()[at];
        const double* lanes = reduced_.data() + kWidth * (network_.first_fork() + at);
        double best = kImpossible;
        for (int lane = 0; lane < kLanes; ++lane) {
            if (has_lane(fork.lanes, lane)) best = std::max(best, lanes[lane] - caps_[at][lane]);
        }
        reduced_[fork.inflow] += passed_on_[at] = best;
        size += 4 * std::abs(best);
        for (int lane = 0; lane < kLanes && fork.site != FlowNetwork::kNoSite; ++lane)
            reduced_[kWidth * fork.site + lane] += std::max(0.0, lanes[lane] - best);
    }
    return size;
}

double ProximalLpSolver::bound() {
    double size = price_columns();
    size += fold_forks();
    const int sites = network_.first_fork() - 1;
    levels_.assign(sites, 0);  // what protection adds
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const Program::Extra& extra = program_.extras()[at];
        const double profit = reduced_[network_.columns() + at];
        if (extra.site == FlowNetwork::kNoSite) {
            reduced_[network_.one()] += std::max(0.0, profit);
        } else if (extra.key == Program::kProtectionKey) {
            levels_[extra.site] = profit;
        } else {
            reduced_[network_.site_column(extra.site, kLeaderLane)] += std::max(0.0, profit);
        }
    }
    double bound = reduced_[network_.one()];
    regrets_.resize(sites);
    for (int site = 0; site < sites; ++site) {
        const double* lanes = reduced_.data() + kWidth * site;
        std::array<double, 4> uses{lanes[0], lanes[1], lanes[2], lanes[2] + levels_[site]};
        for (int use = 0; use < 4; ++use) {
            if (!(program_.domains()[site] >> use & 1)) uses[use] = kImpossible;
        }
        const double best = std::ranges::max(uses);
        for (int use = 0; use < 4; ++use) regrets_[site][use] = best - uses[use];
        bound += best;
    }
    work_ += program_.columns();
    // A column's value passes fewer roundings than there are rows and columns, and each errs by at
    // most 2^-53 of the magnitudes added into it. Over all columns those come to at most 2 `size`.
    // The margin is twice what follows, which also covers the regrets and the surpluses.
    const double roundings = program_.columns() + program_.rows() + 8;
    const double safe = bound + size * roundings * 0x1p-51;
    return std::isfinite(safe) ? safe : std::numeric_limits<double>::infinity();
}

}  // namespace unfairloc::leader

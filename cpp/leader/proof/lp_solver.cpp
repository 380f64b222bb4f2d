#include "leader/proof/lp_solver.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr int kWidth = FlowNetwork::kWidth;
constexpr float kTiny = 1e-30f;
constexpr float kResting = 0.15f;  // what a column at a bound counts for in a Newton step

inline float unit(float position) {
    const float above = position > 0 ? position : 0;
    return above < 1 ? above : 1;
}

inline float positive(float value) { return value > 0 ? value : 0; }

inline WarmStart::Lanes lanes_at(const float* group) {
    WarmStart::Lanes lanes;
    std::copy_n(group, kWidth, lanes.begin());
    return lanes;
}

inline float total(const WarmStart::Lanes& lanes) {
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

}  // namespace

void ProximalLpSolver::add_rows(const WarmStart* warm_start) {
    for (int index = static_cast<int>(rows_.size()); index < program_.rows(); ++index) {
        Row row{static_cast<int>(terms_.size()), 0, 0, 0, kTiny, true};
        for (const auto& [column, amount] : program_.row(index)) {
            const auto coefficient = static_cast<float>(amount);
            if (column == network_.one()) {
                row.constant = coefficient;
                continue;
            }
            int& term = term_of_group_[column / kWidth];
            if (term < row.begin) {
                term = static_cast<int>(terms_.size());
                terms_.push_back({{}, column - column % kWidth});
            }
            terms_[term].coefficients[column % kWidth] = coefficient;
            row.curvature += coefficient * (coefficient * step_sizes_[column]);
        }
        row.end = static_cast<int>(terms_.size());
        if (warm_start) row.multiplier = warm_start->multiplier(program_.key(index));
        rows_.push_back(row);
    }
}

// Moves the multiplier by a Newton step on its own row. Columns that rest at a bound may not move
// with it, so they count for less.
inline void ProximalLpSolver::sweep_row(Row& row) {
    float* position = position_.data();
    const float* step_sizes = step_sizes_.data();
    const std::span<const Term> terms(terms_.data() + row.begin, terms_.data() + row.end);
    Lanes sums{}, insides{};
    for (const auto& [coefficients, column] : terms) {
        const Lanes at = lanes_at(position + column), moves = lanes_at(step_sizes + column);
#pragma GCC unroll 1
        for (int lane = 0; lane < kWidth; ++lane) {
            const float value = unit(at[lane]), coefficient = coefficients[lane];
            const float curve = coefficient * (coefficient * moves[lane]);
            sums[lane] += coefficient * value;
            insides[lane] += value == at[lane] ? curve : 0;
        }
    }
    work_ += std::ssize(terms);
    const float excess = row.constant + total(sums);
    const float curvature = kResting * row.curvature + (1 - kResting) * total(insides);
    const float next = positive(row.multiplier + excess / curvature);
    const float step = next - row.multiplier;
    row.multiplier = next;
    row.awake = step != 0 || excess > 0.1f * row.constant;
    if (step == 0) return;
    for (const Term& term : terms) {
        Lanes at = lanes_at(position + term.column);
        const Lanes moves = lanes_at(step_sizes + term.column);
        for (int lane = 0; lane < kWidth; ++lane)
            at[lane] -= step * (term.coefficients[lane] * moves[lane]);
        std::ranges::copy(at, position + term.column);
    }
}

void ProximalLpSolver::sweep_forks() {
    float* position = position_.data();
    const float* step_sizes = step_sizes_.data();
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const FlowNetwork::Fork& fork = network_.forks()[at];
        const auto column = kWidth * (network_.first_fork() + at);
        Lanes own = lanes_at(position + column);
        const Lanes moves = lanes_at(step_sizes + column);

        float excess = -unit(position[fork.inflow]), all = step_sizes[fork.inflow];
        for (int lane = 0; lane < kLanes; ++lane) excess += unit(own[lane]), all += moves[lane];
        const float step = excess / all;
        position[fork.inflow] += step * step_sizes[fork.inflow];
        for (int lane = 0; lane < kWidth; ++lane) own[lane] -= step * moves[lane];

        if (fork.onward != column) {
            const float shift = (unit(own[kEmptyLane]) - unit(position[fork.onward])) /
                                (moves[kEmptyLane] + step_sizes[fork.onward]);
            own[kEmptyLane] -= shift * moves[kEmptyLane];
            position[fork.onward] += shift * step_sizes[fork.onward];
            links_[at] += shift;
        }
        if (fork.site != FlowNetwork::kNoSite) {
            Lanes site = lanes_at(position + kWidth * fork.site), caps = caps_[at];
            const Lanes site_moves = lanes_at(step_sizes + kWidth * fork.site);
#pragma GCC unroll 1
            for (int lane = 0; lane < kWidth; ++lane) {
                const float over = unit(own[lane]) - unit(site[lane]);
                const float next =
                    positive(caps[lane] + over / (moves[lane] + site_moves[lane] + kTiny));
                own[lane] -= (next - caps[lane]) * moves[lane];
                site[lane] += (next - caps[lane]) * site_moves[lane];
                caps[lane] = next;
            }
            caps_[at] = caps;
            std::ranges::copy(site, position + kWidth * fork.site);
        }
        std::ranges::copy(own, position + column);
    }
    work_ += 6 * std::ssize(caps_);
}

void ProximalLpSolver::sweep_extras() {
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const int site = program_.extras()[at].site;
        if (site == FlowNetwork::kNoSite) continue;
        const std::size_t own = network_.columns() + at,
                          cap = network_.site_column(site, kLeaderLane);
        const float over = unit(position_[own]) - unit(position_[cap]);
        const float next = positive(extra_caps_[at] + over / (step_sizes_[own] + step_sizes_[cap]));
        position_[own] -= (next - extra_caps_[at]) * step_sizes_[own];
        position_[cap] += (next - extra_caps_[at]) * step_sizes_[cap];
        extra_caps_[at] = next;
    }
    work_ += 2 * std::ssize(extra_caps_);
}

void ProximalLpSolver::sweep_sites() {
    for (int column = 0; column < network_.one(); column += kWidth) {
        float excess = -1, all = 0;
        for (int at = column; at < column + kLanes; ++at)
            excess += unit(position_[at]), all += step_sizes_[at];
        if (all == 0) continue;
        for (int at = column; at < column + kLanes; ++at)
            position_[at] -= excess / all * step_sizes_[at];
    }
    work_ += network_.one();
}

void ProximalLpSolver::sweep(bool all_rows) {
    for (auto row = rows_.rbegin(); row != rows_.rend(); ++row) {
        if (row->awake || all_rows) sweep_row(*row);
    }
    sweep_extras();
    sweep_sites();
    sweep_forks();
    float* position = position_.data();
    float* centre = centre_.data();
    for (int column = 0, end = program_.columns(); column < end; ++column) {
        const float value = unit(position[column]);
        position[column] += value - centre[column];
        centre[column] = value;
    }
}

}  // namespace unfairloc::leader

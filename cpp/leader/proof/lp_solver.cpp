#include "leader/proof/lp_solver.hpp"

#include <algorithm>

namespace unfairloc::leader {
namespace {

constexpr int kWidth = FlowNetwork::kWidth;
constexpr float kTiny = 1e-30f;
constexpr float kResting = 0.4f;  // what a column at a bound counts for in a Newton step

inline float unit(float position) {
    const float above = position > 0 ? position : 0;
    return above < 1 ? above : 1;
}

inline float positive(float value) { return value > 0 ? value : 0; }

}  // namespace

void ProximalLpSolver::add_rows(const WarmStart* warm_start) {
    for (int index = static_cast<int>(rows_.size()); index < program_.rows(); ++index) {
        Row row{static_cast<int>(terms_.size()), 0, 0, 0, true};
        for (const auto& [column, amount] : program_.row(index)) {
            const auto coefficient = static_cast<float>(amount);
            if (column == network_.one()) row.constant = coefficient;
            if (column != network_.one())
                terms_.push_back({column, coefficient, coefficient * mobility_[column]});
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
    const Term* begin = terms_.data() + row.begin;
    const Term* end = terms_.data() + row.end;
    float excess = row.constant, inside = 0, all = kTiny;
    for (const Term* term = begin; term != end; ++term) {
        const float value = unit(position[term->column]), curve = term->coefficient * term->pull;
        excess += term->coefficient * value;
        all += curve;
        inside += value == position[term->column] ? curve : 0;
    }
    work_ += end - begin;
    const float next =
        positive(row.multiplier + excess / (kResting * all + (1 - kResting) * inside));
    const float step = next - row.multiplier;
    row.multiplier = next;
    row.awake = step != 0 || excess > 0.1f * row.constant;
    if (step == 0) return;
    for (const Term* term = begin; term != end; ++term) position[term->column] -= step * term->pull;
}

void ProximalLpSolver::sweep_forks() {
    float* position = position_.data();
    const float* mobility = mobility_.data();
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const FlowNetwork::Fork& fork = network_.forks()[at];
        const auto column = kWidth * (network_.first_fork() + at);
        Lanes own, moves;
        std::copy_n(position + column, kWidth, own.begin());
        std::copy_n(mobility + column, kWidth, moves.begin());

        float excess = -unit(position[fork.inflow]), all = mobility[fork.inflow];
        for (int lane = 0; lane < kLanes; ++lane) excess += unit(own[lane]), all += moves[lane];
        const float step = excess / all;
        position[fork.inflow] += step * mobility[fork.inflow];
        for (int lane = 0; lane < kWidth; ++lane) own[lane] -= step * moves[lane];

        if (fork.onward != column) {
            const float shift = (unit(own[kEmptyLane]) - unit(position[fork.onward])) /
                                (moves[kEmptyLane] + mobility[fork.onward]);
            own[kEmptyLane] -= shift * moves[kEmptyLane];
            position[fork.onward] += shift * mobility[fork.onward];
            links_[at] += shift;
        }
        if (fork.site != FlowNetwork::kNoSite) {
            Lanes site, site_moves, caps = caps_[at];
            std::copy_n(position + kWidth * fork.site, kWidth, site.begin());
            std::copy_n(mobility + kWidth * fork.site, kWidth, site_moves.begin());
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
        const float next = positive(extra_caps_[at] + over / (mobility_[own] + mobility_[cap]));
        position_[own] -= (next - extra_caps_[at]) * mobility_[own];
        position_[cap] += (next - extra_caps_[at]) * mobility_[cap];
        extra_caps_[at] = next;
    }
    work_ += 2 * std::ssize(extra_caps_);
}

void ProximalLpSolver::sweep_sites() {
    for (int column = 0; column < network_.one(); column += kWidth) {
        float excess = -1, all = 0;
        for (int at = column; at < column + kLanes; ++at)
            excess += unit(position_[at]), all += mobility_[at];
        if (all == 0) continue;
        for (int at = column; at < column + kLanes; ++at)
            position_[at] -= excess / all * mobility_[at];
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

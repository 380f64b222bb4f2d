#include "leader/proof/sweeps.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "model/tune.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kWidth = Forest::kWidth;
constexpr double kImpossible = -std::numeric_limits<double>::infinity();
constexpr float kTiny = 1e-30f;

inline float unit(float position) {
    const float above = position > 0 ? position : 0;
    return above < 1 ? above : 1;
}

inline float positive(float value) { return value > 0 ? value : 0; }

auto extra_order(const Footing::Extra& extra) { return std::pair(extra.key, extra.site); }

}  // namespace

float Footing::multiplier(std::uint64_t key) const {
    const auto found = std::ranges::lower_bound(rows, std::pair(key, 0.f));
    return found != rows.end() && found->first == key ? found->second : 0;
}

float Footing::shield(int site) const {
    const auto found = std::ranges::lower_bound(extras, std::pair(0, site), {}, extra_order);
    return found != extras.end() && extra_order(*found) == std::pair(0, site) ? found->value : 0;
}

std::size_t Footing::bytes() const {
    return sizeof(Lanes) * sites.size() + sizeof(Fork) * forks.size() +
           sizeof(Extra) * extras.size() + 16 * rows.size();
}

void Sweeper::set_mobility() {
    const std::vector<float>& weights = forest_.weights();
    const int sites = forest_.first_fork() - 1;
    const float pace = float(1 / TUNE(P_G, 1));
    const float typical = program_.extras().front().weight / float(TUNE(P_TW, 2) * sites);
    mobility_.assign(program_.columns(), 0);
    const auto set_block = [&](int block, unsigned lanes, float mobility) {
        for (int lane = 0; lane < kLanes; ++lane)
            mobility_[kWidth * block + lane] = has_lane(lanes, lane) ? mobility : 0;
    };
    for (int site = 0; site < sites; ++site) {
        const unsigned lanes = lanes_of(program_.domains()[site]);
        if (lanes & (lanes - 1)) set_block(site, lanes, pace * float(TUNE(P_T, 1)) / (weights[site] + typical));
    }
    int block = forest_.first_fork();
    for (const Forest::Fork& fork : forest_.forks())
        set_block(block, fork.lanes, pace / weights[block]), ++block;
    int column = forest_.columns();
    for (const Program::Extra& extra : program_.extras()) mobility_[column++] = pace / extra.weight;
}

void Sweeper::restore(const Footing& footing) {
    for (std::size_t site = 0; site < footing.sites.size(); ++site)
        std::ranges::copy(footing.sites[site], centre_.begin() + kWidth * site);
    // Forks that have merged since add up their multipliers.
    for (const Footing::Fork& old : footing.forks) {
        const std::span<const Forest::Step> walk = forest_.walk(old.customer);
        const auto step = std::ranges::find(walk, old.place, &Forest::Step::place);
        if (step == walk.end() || !step->forks() || step->column <= forest_.one()) continue;
        Lanes& caps = caps_[step->column / kWidth - forest_.first_fork()];
        for (int lane = 0; lane < kLanes; ++lane) {
            centre_[step->column + lane] += old.flows[lane];
            if (has_lane(step->lanes, lane) && step->site != Forest::kNoSite)
                caps[lane] += old.caps[lane];
        }
    }
    for (std::size_t at = 0; at < program_.extras().size(); ++at) {
        const auto order = std::pair(program_.extras()[at].key, program_.extras()[at].site);
        const auto old = std::ranges::lower_bound(footing.extras, order, {}, extra_order);
        if (old == footing.extras.end() || extra_order(*old) != order) continue;
        centre_[forest_.columns() + at] = old->value;
        extra_caps_[at] = old->cap;
    }
}

// Scales the guess so that every block passes on just what it takes in.
void Sweeper::set_flows() {
    const auto share_out = [&](int block, unsigned lanes, float inflow, const float* hint) {
        float* flows = centre_.data() + kWidth * block;
        float sum = 0;
        for (int lane = 0; lane < kLanes; ++lane)
            sum += flows[lane] = has_lane(lanes, lane) ? flows[lane] + 1e-3f * (hint[lane] + 0.01f) : 0;
        for (int lane = 0; lane < kLanes; ++lane) flows[lane] *= inflow / sum;
    };
    constexpr float kGuess[kLanes] = {0.6f, 0.15f, 0.25f};
    for (int site = 0; site < forest_.first_fork() - 1; ++site)
        share_out(site, lanes_of(program_.domains()[site]), 1, kGuess);
    std::fill_n(centre_.begin() + forest_.one(), kWidth, 1.f);
    int block = forest_.first_fork();
    for (const Forest::Fork& fork : forest_.forks()) {
        share_out(block++, fork.lanes, centre_[fork.inflow],
                  fork.site == Forest::kNoSite ? kGuess : &centre_[kWidth * fork.site]);
    }
}

void Sweeper::start(const Footing* footing) {
    set_mobility();
    centre_.assign(program_.columns(), 0);
    caps_.assign(forest_.forks().size(), {});
    extra_caps_.assign(program_.extras().size(), 0);
    terms_.clear();
    rows_.clear();
    if (footing) restore(*footing);
    set_flows();
    add_rows(footing);

    // The multipliers of flow conservation follow from the others: each block charges its inflow
    // what its lanes earn on average, which leaves the guess as nearly at rest as it can be.
    price_columns();
    position_ = centre_;
    const auto settle_block = [&](int block, int inflow) {
        const int column = kWidth * block;
        double level = 0, sum = 0;
        for (int at = column; at < column + kLanes; ++at) {
            const double weight = mobility_[at] > 0 ? centre_[at] + 1e-4 : 0;
            level += weight * reduced_[at], sum += weight;
        }
        if (sum == 0) return;
        level /= sum;
        reduced_[inflow] += level;
        for (int at = column; at < column + kLanes; ++at)
            position_[at] += mobility_[at] * static_cast<float>(reduced_[at] - level);
    };
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const int column = forest_.columns() + static_cast<int>(at);
        position_[column] += mobility_[column] * (static_cast<float>(reduced_[column]) - extra_caps_[at]);
        if (const int site = program_.extras()[at].site; site != Forest::kNoSite)
            reduced_[forest_.site_column(site, kLeaderLane)] += extra_caps_[at];
    }
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const Forest::Fork& fork = forest_.forks()[at];
        const int block = forest_.first_fork() + static_cast<int>(at);
        for (int lane = 0; lane < kLanes && fork.site != Forest::kNoSite; ++lane) {
            reduced_[kWidth * block + lane] -= caps_[at][lane];
            reduced_[kWidth * fork.site + lane] += caps_[at][lane];
        }
        settle_block(block, fork.inflow);
    }
    for (int site = 0; site < forest_.first_fork() - 1; ++site) settle_block(site, forest_.one());
}

void Sweeper::add_rows(const Footing* footing) {
    for (int index = static_cast<int>(rows_.size()); index < program_.rows(); ++index) {
        Row row{static_cast<int>(terms_.size()), 0, 0, 0, true};
        for (const auto& [column, amount] : program_.row(index)) {
            const auto coefficient = static_cast<float>(amount);
            if (column == forest_.one()) row.constant = coefficient;
            if (column != forest_.one())
                terms_.push_back({column, coefficient, coefficient * mobility_[column]});
        }
        row.end = static_cast<int>(terms_.size());
        if (footing) row.multiplier = footing->multiplier(program_.key(index));
        rows_.push_back(row);
    }
}

// Moves the multiplier by a Newton step on its own row. Columns that rest at a bound may not move
// with it, so they count for less.
inline void Sweeper::sweep_row(Row& row) {
    float* position = position_.data();
    const Term* begin = terms_.data() + row.begin;
    const Term* end = terms_.data() + row.end;
    const float resting = float(TUNE(P_EPS, 0.4));
    float excess = row.constant, inside = 0, all = kTiny;
    for (const Term* term = begin; term != end; ++term) {
        const float value = unit(position[term->column]), curve = term->coefficient * term->pull;
        excess += term->coefficient * value;
        all += curve;
        inside += value == position[term->column] ? curve : 0;
    }
    work_ += end - begin;
    const float next = positive(row.multiplier + excess / (resting * all + (1 - resting) * inside));
    const float step = next - row.multiplier;
    row.multiplier = next;
    row.awake = step != 0 || excess > 0.1f * row.constant;
    if (step == 0) return;
    for (const Term* term = begin; term != end; ++term) position[term->column] -= step * term->pull;
}

void Sweeper::sweep_forks() {
    float* position = position_.data();
    const float* mobility = mobility_.data();
    const float eager = float(TUNE(P_OM, 1.3));
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const Forest::Fork& fork = forest_.forks()[at];
        const auto column = kWidth * (forest_.first_fork() + at);
        Lanes own, moves;
        std::copy_n(position + column, kWidth, own.begin());
        std::copy_n(mobility + column, kWidth, moves.begin());

        float excess = -unit(position[fork.inflow]), all = mobility[fork.inflow];
        for (int lane = 0; lane < kLanes; ++lane) excess += unit(own[lane]), all += moves[lane];
        const float step = float(TUNE(P_OM2, 1.3)) * excess / all;
        position[fork.inflow] += step * mobility[fork.inflow];
        for (int lane = 0; lane < kWidth; ++lane) own[lane] -= step * moves[lane];

        if (fork.site != Forest::kNoSite) {
            Lanes site, site_moves, caps = caps_[at];
            std::copy_n(position + kWidth * fork.site, kWidth, site.begin());
            std::copy_n(mobility + kWidth * fork.site, kWidth, site_moves.begin());
#pragma GCC unroll 1
            for (int lane = 0; lane < kWidth; ++lane) {
                const float over = unit(own[lane]) - unit(site[lane]);
                const float next = positive(caps[lane] + eager * over / (moves[lane] + site_moves[lane] + kTiny));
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

void Sweeper::sweep_extras() {
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const int site = program_.extras()[at].site;
        if (site == Forest::kNoSite) continue;
        const std::size_t own = forest_.columns() + at, cap = forest_.site_column(site, kLeaderLane);
        const float over = unit(position_[own]) - unit(position_[cap]);
        const float next = positive(extra_caps_[at] + over / (mobility_[own] + mobility_[cap]));
        position_[own] -= (next - extra_caps_[at]) * mobility_[own];
        position_[cap] += (next - extra_caps_[at]) * mobility_[cap];
        extra_caps_[at] = next;
    }
    work_ += 2 * std::ssize(extra_caps_);
}

void Sweeper::sweep_sites() {
    for (int column = 0; column < forest_.one(); column += kWidth) {
        float excess = -1, all = 0;
        for (int at = column; at < column + kLanes; ++at)
            excess += unit(position_[at]), all += mobility_[at];
        if (all == 0) continue;
        for (int at = column; at < column + kLanes; ++at)
            position_[at] -= float(TUNE(P_OM3, 1.2)) * excess / all * mobility_[at];
    }
    work_ += forest_.one();
}

void Sweeper::sweep(bool all_rows) {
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

// Each column's profit less the rows' charges. Returns the size of all that was added up.
double Sweeper::price_columns() {
    reduced_.resize(program_.columns());
    double size = 0;
    for (int column = 0; column < program_.columns(); ++column)
        size += std::abs(reduced_[column] = static_cast<double>(program_.objective()[column]));
    for (int index = 0; index < std::ssize(rows_); ++index) {
        const double multiplier = rows_[index].multiplier;
        if (multiplier == 0) continue;
        for (const auto& [column, coefficient] : program_.row(index)) {
            const double charge = multiplier * static_cast<double>(coefficient);
            reduced_[column] -= charge;
            size += std::abs(charge);
        }
    }
    return size;
}

// Lets each fork take its best lane, from the leaves up. Whatever a lane's multiplier takes from
// the fork goes to the site; no more is taken than would make the lane the best.
double Sweeper::fold_forks() {
    double size = 0;
    for (auto at = std::ssize(caps_) - 1; at >= 0; --at) {
        const Forest::Fork& fork = forest_.forks()[at];
        const double* lanes = reduced_.data() + kWidth * (forest_.first_fork() + at);
        double best = kImpossible;
        for (int lane = 0; lane < kLanes; ++lane) {
            if (has_lane(fork.lanes, lane)) best = std::max(best, lanes[lane] - caps_[at][lane]);
        }
        reduced_[fork.inflow] += best;
        size += 4 * std::abs(best);
        for (int lane = 0; lane < kLanes && fork.site != Forest::kNoSite; ++lane)
            reduced_[kWidth * fork.site + lane] += std::max(0.0, lanes[lane] - best);
    }
    return size;
}

double Sweeper::bound() {
    double size = price_columns();
    size += fold_forks();
    const int sites = forest_.first_fork() - 1;
    levels_.assign(sites, 0);  // what protection adds
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const Program::Extra& extra = program_.extras()[at];
        const double profit = reduced_[forest_.columns() + at];
        if (extra.site == Forest::kNoSite) {
            reduced_[forest_.one()] += std::max(0.0, profit);
        } else if (extra.key == 0) {
            levels_[extra.site] = profit;
        } else {
            reduced_[forest_.site_column(extra.site, kLeaderLane)] += std::max(0.0, profit);
        }
    }
    double bound = reduced_[forest_.one()];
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
    // No value went through more roundings than there are columns and rows, each a relative 2^-53.
    const double roundings = 2.0 * (program_.columns() + program_.rows() + 8);
    const double safe = bound + size * roundings * 0x1p-52;
    return std::isfinite(safe) ? safe : std::numeric_limits<double>::infinity();
}

Footing Sweeper::footing() const {
    Footing footing;
    const auto flows = [&](std::size_t block) {
        Lanes lanes;
        std::copy_n(centre_.begin() + kWidth * block, kWidth, lanes.begin());
        return lanes;
    };
    for (int site = 0; site < forest_.first_fork() - 1; ++site) footing.sites.push_back(flows(site));
    footing.forks.reserve(caps_.size());
    for (std::size_t at = 0; at < caps_.size(); ++at) {
        const Forest::Fork& fork = forest_.forks()[at];
        footing.forks.push_back({fork.customer, fork.place, flows(forest_.first_fork() + at), caps_[at]});
    }
    for (std::size_t at = 0; at < extra_caps_.size(); ++at) {
        const Program::Extra& extra = program_.extras()[at];
        footing.extras.push_back({extra.site, extra.key, centre_[forest_.columns() + at], extra_caps_[at]});
    }
    std::ranges::sort(footing.extras, {}, extra_order);
    for (int index = 0; index < std::ssize(rows_); ++index) {
        if (multiplier(index) > 0) footing.rows.emplace_back(program_.key(index), multiplier(index));
    }
    std::ranges::sort(footing.rows);
    return footing;
}

}  // namespace unfairloc::leader

#include "leader/proof/root.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace unfairloc::leader {
namespace {

constexpr int kRoundSweeps = 40, kLastSweeps = 200;

// A round counts as several if it finds no cut, or lowers the bound by less than this share.
constexpr int kIdleRoundWeight = 6;
constexpr double kLeastFall = 4e-4;

void add_rows(const NodeRelaxation& relaxation, Slacks& slacks) {
    const Program& program = relaxation.program();
    const auto add = [&](int row, int site, const Deviation& deviation) {
        const double multiplier = relaxation.lp().multiplier(row);
        const auto extra = [&](const Program::Entry& entry) {
            return entry.column >= program.network().columns();
        };
        if (multiplier == 0 || deviation.alone || std::ranges::any_of(program.row(row), extra))
            return;
        Slacks::Row& kept = slacks.rows.emplace_back(Slacks::Row{site, deviation, {}});
        for (const auto& [column, coefficient] : program.row(row))
            kept.terms.emplace_back(column, multiplier * double(coefficient));
    };
    for (int row = 0; row < program.rows(); ++row) {
        if (const auto site =
                CutWriter::single_move_site(program.key(row), int(slacks.sites.size())))
            add(row, *site, {});
    }
    for (const auto& [row, deviation] : relaxation.written()) add(row, -1, *deviation);
}

// From the solution that the relaxation last bounded. That bound was rounded down.
Slacks slacks_of(const NodeRelaxation& relaxation, Money bound) {
    const ProximalLpSolver& lp = relaxation.lp();
    Slacks slacks{bound + 1, relaxation.program().domains(), {}, {}, {}};
    for (int site = 0; site < std::ssize(slacks.domains); ++site) {
        Slacks::Lanes& lanes = slacks.sites.emplace_back();
        for (int lane = 0; lane < kLanes; ++lane) {
            const double guarded =
                lane == kLeaderLane ? lp.regret(site, Use::kProtected) : HUGE_VAL;
            if (has_lane(lanes_of(slacks.domains[site]), lane))
                lanes[lane] = -std::min(guarded, lp.regret(site, Use(lane)));
        }
    }
    for (const FlowNetwork::Fork& fork : relaxation.program().network().forks()) {
        const int at = int(slacks.forks.size());
        slacks.forks.push_back({fork.customer,
                                fork.place,
                                fork.site,
                                fork.lanes,
                                {lp.surplus(at, 0), lp.surplus(at, 1), lp.surplus(at, 2)}});
    }
    add_rows(relaxation, slacks);
    return slacks;
}

}  // namespace

void Slacks::check(const Market& market) const {
    Node{domains, bound, nullptr}.check(market);
    const auto within = [](std::int64_t index, auto count) {
        return index >= 0 && index < std::int64_t(count);
    };
    bool fits = std::ssize(sites) == market.sites();
    for (const Fork& fork : forks)
        fits = fits && within(fork.customer, market.customers()) &&
               within(fork.place, market.reach(fork.customer)) &&
               within(fork.site + std::int64_t{1}, market.sites() + 1);
    for (const Row& row : rows) {
        row.deviation.check(market);
        fits = fits && within(row.site + std::int64_t{1}, market.sites() + 1);
        for (const auto& [column, amount] : row.terms)
            fits = fits && within(column, FlowNetwork::kWidth * (sites.size() + 1 + forks.size()));
    }
    if (!fits) throw std::invalid_argument("a relaxation does not belong to this instance");
}

Report relax_root(const Subproblem& subproblem, const Params& params, RootState& state,
                  std::int64_t work, Deadline& deadline) {
    Node& root = state.node;
    root.check(subproblem.market);
    CutPool cuts;
    NodeRelaxation relaxation(subproblem, params, cuts, state.rounds, deadline);
    if (!relaxation.propagate(root)) throw std::invalid_argument("no play fits the root");
    Report report;
    if (deadline.expired()) return report;
    relaxation.begin(root, state.ignore_limits);
    relaxation.sweep(kRoundSweeps, root);
    for (bool first = true; state.rounds < params.root_cut_rounds && !deadline.expired() &&
                            (relaxation.work() < work || (first && root.warm_start));
         first = false) {
        const double before = double(root.bound);
        const bool found = relaxation.separate(true);
        relaxation.sweep(kRoundSweeps, root);
        const bool fell = before - double(root.bound) > kLeastFall * std::abs(before);
        state.rounds += found && fell ? 1 : kIdleRoundWeight;
    }
    if (state.rounds >= params.root_cut_rounds) {
        const Money bound = relaxation.sweep(kLastSweeps, root);
        if (!deadline.expired()) state.slacks = slacks_of(relaxation, bound);
    }
    relaxation.keep_warm_start(root);
    report.work = relaxation.work();
    report.rules = relaxation.counts();
    return report;
}

}  // namespace unfairloc::leader

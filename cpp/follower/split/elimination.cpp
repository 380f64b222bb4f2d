#include "follower/split/elimination.hpp"

#include <algorithm>
#include <limits>

namespace unfairloc::follower {
namespace {

constexpr double kMostPayoffs = 1 << 23;  // in all tables: 128 MiB
constexpr std::size_t kWidestScope = 40;  // past it, an order is not worth finishing

using Profile = std::span<const Payoffs>;  // with at most 0, 1, ... openings

Payoffs with_room(Profile profile, int room) {
    return profile[std::min<std::size_t>(room, profile.size() - 1)];
}

// The best way to share the room between two profiles: the payoffs, and the second one's part.
std::pair<Payoffs, int> share_room(Profile first, Profile second, int room, double tolerance) {
    std::pair best(with_room(first, room) + second[0], 0);
    for (int part = 1; part <= room && part < std::ssize(second); ++part) {
        const Payoffs sum = with_room(first, room - part) + second[part];
        if (preferred(sum, best.first, tolerance)) best = {sum, part};
    }
    return best;
}

// Joins a profile into `sum`. From the top down, each entry still reads only old ones.
void join(std::vector<Payoffs>& sum, Profile more, int depth, double tolerance) {
    sum.resize(std::min<std::size_t>(depth, sum.size() + more.size() - 1), Payoffs(sum.back()));
    for (int room = int(sum.size()) - 1; room >= 0; --room)
        sum[room] = share_room(sum, more, room, tolerance).first;
}

Profile profile_at(const PayoffTable& table, std::size_t entry) {
    return std::span(table.payoffs).subspan(entry * table.depth, table.depth);
}

}  // namespace

Elimination::Elimination(const SplitProblem& problem)
    : problem_(problem), limited_(problem.limited()), burdens_(problem.sites.size(), 1) {
    for (std::size_t at = 0; at < problem.customers.size(); ++at) {
        if (problem.pairs_of(at).size() > kWidestScope) return;
    }
    groups_ = customer_groups(problem);
    order_sites();
    if (steps_.size() < problem.sites.size()) return;
    link_steps();
    count_work();
}

// Next is always the site whose neighbours lack the fewest links among themselves.
void Elimination::order_sites() {
    const int count = int(problem_.sites.size());
    std::vector<Scope> neighbours(count);
    Scope joined;
    const auto link = [&](const Scope& sites) {
        for (const int site : sites) {
            joined.clear();
            std::ranges::set_union(neighbours[site], sites, std::back_inserter(joined));
            std::erase(joined, site);
            neighbours[site] = joined;
        }
    };
    for (const CustomerGroup& group : groups_) link(group.scope);
    constexpr double kGone = std::numeric_limits<double>::infinity();
    std::vector<int> marks(count, -1);
    const auto lacking = [&](int site) {
        const Scope& near = neighbours[site];
        if (near.size() > kWidestScope) return kGone;
        std::size_t links = near.size() * (near.size() - 1);
        for (const int other : near) marks[other] = site;
        for (const int other : near) {
            for (const int third : neighbours[other]) links -= marks[third] == site;
        }
        for (const int other : near) marks[other] = -1;
        return double(links) + double(near.size()) / (kWidestScope + 1);
    };
    std::vector<double> scores;
    for (int site = 0; site < count; ++site) scores.push_back(lacking(site));
    while (std::ssize(steps_) < count) {
        const int site = int(std::ranges::min_element(scores) - scores.begin());
        if (scores[site] == kGone) return;
        Scope scope = std::move(neighbours[site]);
        scores[site] = kGone;
        for (const int other : scope) std::erase(neighbours[other], site);
        link(scope);
        for (const int other : scope) scores[other] = lacking(other);
        scope.insert(scope.begin(), site);
        steps_.push_back({std::move(scope)});
    }
}

// A table belongs to the step of the first of its sites to go.
void Elimination::link_steps() {
    const int count = int(steps_.size());
    std::vector<int> turns(count);
    for (int turn = 0; turn < count; ++turn) turns[steps_[turn].scope[0]] = turn;
    steps_.emplace_back();
    const auto step_of = [&](const Scope& scope) -> Step& {
        int first = count;
        for (const int site : scope) first = std::min(first, turns[site]);
        return steps_[first];
    };
    for (const CustomerGroup& group : groups_) step_of(group.scope).groups.push_back(&group);
    for (int turn = 0; turn < count; ++turn) {
        Step& step = steps_[turn];
        PayoffTable& result = step.result;
        result.scope.assign(step.scope.begin() + 1, step.scope.end());
        result.depth += limited_ && problem_.sites[step.scope[0]].may(Owner::kFollower);
        for (const int earlier : step.earlier) result.depth += steps_[earlier].result.depth - 1;
        result.depth = std::min(result.depth, problem_.room + 1);
        step_of(result.scope).earlier.push_back(turn);
    }
}

void Elimination::count_work() {
    std::ranges::fill(burdens_, 0);
    const auto count = [&](const Scope& scope, double passes) {
        const double work = passes * size_of(problem_, scope);
        for (const int site : scope) burdens_[site] += work;
        work_ += work;
    };
    double payoffs = 0;
    for (const Step& step : steps_) {
        const double depth = step.result.depth;
        count(step.scope, (1 + double(step.earlier.size())) * depth * depth +
                              std::min(4.0, double(step.groups.size())) / 2);
        payoffs += size_of(problem_, step.result.scope) * depth;
    }
    for (const CustomerGroup& group : groups_) {
        count(group.scope, double(group.customers.size()) + 1);
        payoffs += size_of(problem_, group.scope);
    }
    for (double& burden : burdens_) burden /= work_;
    fits_ = payoffs <= kMostPayoffs;
}

// The sum of the step's tables is made a block at a time, and never stored whole.
void Elimination::eliminate(Step& step, Deadline& deadline) {
    struct Source {
        const PayoffTable* table;
        std::vector<std::size_t> inner, outer;
    };
    const auto [inner, outer] = inner_and_outer(problem_, step.scope);
    std::vector<Source> flat, deep;
    const auto read = [&, near = inner, far = outer](const PayoffTable& table) {
        (table.depth == 1 ? flat : deep)
            .push_back({&table, table.offsets(problem_, near), table.offsets(problem_, far)});
    };
    step.tables = tables_of(problem_, step.groups);
    for (const PayoffTable& table : step.tables) read(table);
    for (const int earlier : step.earlier) read(steps_[earlier].result);

    const SplitProblem::Site& site = problem_.sites[step.scope[0]];
    const std::vector<Owner> owners = owners_of(site);
    const double tolerance = problem_.tolerance;
    const int depth = step.result.depth;
    std::vector<Payoffs> costs(step.result.offsets(problem_, inner).size()), block, sum;
    for (std::size_t at = 0; at < costs.size(); ++at)
        costs[at].follower = -site.cost[int(owners[at % owners.size()])];
    const std::size_t size = std::size_t(size_of(problem_, step.scope));
    step.result.payoffs.resize(size / owners.size() * depth);
    Payoffs* best = step.result.payoffs.data();
    for (std::size_t far = 0; far < size / costs.size() && (far % 256 || !deadline.expired());
         ++far) {
        block = costs;
        for (const Source& source : flat) {
            const Payoffs* payoffs = source.table->payoffs.data() + source.outer[far];
            for (std::size_t at = 0; at < block.size(); ++at)
                block[at] += payoffs[source.inner[at]];
        }
        for (std::size_t at = 0; at < block.size(); best += depth) {
            for (std::size_t digit = 0; digit < owners.size(); ++digit, ++at) {
                Profile profile(&block[at], 1);
                if (!deep.empty()) {
                    sum.assign(1, block[at]);
                    for (const auto& [table, near, distant] : deep)
                        join(sum, profile_at(*table, distant[far] + near[at]), depth, tolerance);
                    profile = sum;
                }
                // The first owner is never the Follower, so it fills every entry.
                const int used = limited_ && owners[digit] == Owner::kFollower;
                for (int room = used; room < depth; ++room) {
                    const Payoffs payoffs = with_room(profile, room - used);
                    if (digit == 0 || preferred(payoffs, best[room], tolerance))
                        best[room] = payoffs;
                }
            }
        }
    }
}

// Repeats the step for the owners that the later steps chose, and shares out its room.
void Elimination::choose(const Step& step, std::vector<int>& digits) {
    int room = step.room;
    const auto profile = [&](const PayoffTable& table) {
        std::size_t entry = 0;
        for (auto site = table.scope.rbegin(); site != table.scope.rend(); ++site)
            entry = entry * std::popcount(problem_.sites[*site].owners) + digits[*site];
        return profile_at(table, entry);
    };
    std::vector<std::vector<Payoffs>> sums;  // of the tables and the first 0, 1, ... results
    const auto add_up = [&] {
        sums.assign(1, {Payoffs{}});
        for (const PayoffTable& table : step.tables) sums[0][0] += profile(table)[0];
        for (const int earlier : step.earlier) {
            sums.push_back(sums.back());
            join(sums.back(), profile(steps_[earlier].result), room + 1, problem_.tolerance);
        }
    };
    if (!step.scope.empty()) {
        const SplitProblem::Site& site = problem_.sites[step.scope[0]];
        const std::vector<Owner> owners = owners_of(site);
        int &digit = digits[step.scope[0]], chosen = 0;
        const auto used = [&] { return int(limited_ && owners[digit] == Owner::kFollower); };
        Payoffs best;
        for (digit = 0; digit < std::ssize(owners) && used() <= room; ++digit) {
            add_up();
            const Payoffs payoffs =
                with_room(sums.back(), room - used()) + Payoffs{-site.cost[int(owners[digit])], 0};
            if (digit == 0 || preferred(payoffs, best, problem_.tolerance))
                best = payoffs, chosen = digit;
        }
        digit = chosen;
        room -= used();
    }
    add_up();
    for (std::size_t at = step.earlier.size(); at-- > 0;) {
        Step& earlier = steps_[step.earlier[at]];
        earlier.room =
            share_room(sums[at], profile(earlier.result), room, problem_.tolerance).second;
        room -= earlier.room;
    }
}

std::optional<std::vector<Owner>> Elimination::solve(Deadline& deadline) {
    for (Step& step : std::span(steps_).first(problem_.sites.size())) {
        eliminate(step, deadline);
        if (deadline.expired()) return std::nullopt;
    }
    std::vector<int> digits(problem_.sites.size());
    steps_.back().room = limited_ ? problem_.room : 0;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) choose(*step, digits);
    std::vector<Owner> owners = problem_.decided;
    for (std::size_t at = 0; at < digits.size(); ++at)
        owners[problem_.sites[at].number] = owners_of(problem_.sites[at])[digits[at]];
    return owners;
}

}  // namespace unfairloc::follower

#include "follower/split/tables.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace unfairloc::follower {
namespace {

constexpr std::size_t kInnerSize = 128;

// For each way to give the sites owners, the sum of term(site, owner).
template <typename T>
void sums(const SplitProblem& problem, std::span<const int> sites, std::vector<T>& found,
          auto term) {
    found.assign(1, T{});
    for (const int site : sites) {
        const std::size_t size = found.size();
        const OwnerSet owners = problem.sites[site].owners;
        int digit = std::popcount(owners);
        found.resize(size * digit);
        for (int owner = int(kOwners.size()) - 1; owner >= 0; --owner) {
            if (!(owners >> owner & 1)) continue;
            --digit;
            const T more = term(site, Owner(owner), digit);
            for (std::size_t at = 0; at < size; ++at) found[digit * size + at] = found[at] + more;
        }
    }
}

// Here a Payoffs holds the two parties' pulls, so that one vector division gives both shares.
void add_customers(const SplitProblem& problem, const CustomerGroup& group, PayoffTable& table) {
    const auto [inner, outer] = inner_and_outer(problem, table.scope);
    std::vector<double> weights(problem.sites.size());
    std::vector<Payoffs> inner_pulls, outer_pulls;
    const auto pull = [&](int site, Owner owner, int) {
        return Payoffs{weights[site] * (owner == Owner::kFollower),
                       weights[site] * (owner == Owner::kLeader)};
    };
    for (const int at : group.customers) {
        const SplitProblem::Customer customer = problem.customers[at];
        for (const auto& [site, weight] : problem.pairs_of(at)) weights[site] = weight;
        sums(problem, inner, inner_pulls, pull);
        sums(problem, outer, outer_pulls, pull);
        Payoffs* entry = table.payoffs.data();
        for (const Payoffs far : outer_pulls) {
            SplitProblem::Customer nearer = customer;
            nearer.follower_pull += far.follower, nearer.leader_pull += far.leader;
            for (const Payoffs near : inner_pulls)
                *entry++ += nearer.payoffs(near.follower, near.leader);
        }
    }
}

PayoffTable zero_table(const SplitProblem& problem, const Scope& scope) {
    return {scope, 1, std::vector<Payoffs>(std::size_t(size_of(problem, scope)))};
}

}  // namespace

std::vector<Owner> owners_of(const SplitProblem::Site& site) {
    std::vector<Owner> found;
    for (const Owner owner : kOwners) {
        if (site.may(owner)) found.push_back(owner);
    }
    return found;
}

double size_of(const SplitProblem& problem, const Scope& scope) {
    double size = 1;
    for (const int site : scope) size *= std::popcount(problem.sites[site].owners);
    return size;
}

std::pair<std::span<const int>, std::span<const int>> inner_and_outer(const SplitProblem& problem,
                                                                      const Scope& scope) {
    std::size_t count = 0;
    for (std::size_t size = 1; count < scope.size() && size < kInnerSize; ++count)
        size *= std::popcount(problem.sites[scope[count]].owners);
    return {std::span(scope).first(count), std::span(scope).subspan(count)};
}

std::vector<std::size_t> PayoffTable::offsets(const SplitProblem& problem,
                                              std::span<const int> sites) const {
    std::vector<std::size_t> found;
    sums(problem, sites, found, [&](int site, Owner, int digit) {
        std::size_t stride = 1;
        for (const int own : scope) {
            if (own == site) return digit * stride;
            stride *= std::popcount(problem.sites[own].owners);
        }
        return std::size_t{0};
    });
    return found;
}

void PayoffTable::add(const SplitProblem& problem, const PayoffTable& other) {
    const auto [inner, outer] = inner_and_outer(problem, scope);
    const std::vector<std::size_t> near = other.offsets(problem, inner);
    Payoffs* entry = payoffs.data();
    for (const std::size_t far : other.offsets(problem, outer)) {
        for (const std::size_t offset : near) *entry++ += other.payoffs[far + offset];
    }
}

std::vector<CustomerGroup> customer_groups(const SplitProblem& problem) {
    std::map<Scope, std::vector<int>> customers;
    Scope scope;
    for (int at = 0; at < std::ssize(problem.customers); ++at) {
        scope.clear();
        for (const SplitProblem::Pair& pair : problem.pairs_of(at)) scope.push_back(pair.site);
        std::ranges::sort(scope);
        customers[scope].push_back(at);
    }
    std::vector<CustomerGroup> groups;
    for (auto& [sites, members] : customers) groups.push_back({sites, std::move(members)});
    std::ranges::stable_sort(groups, std::less(), [](auto& group) { return group.scope.size(); });
    return groups;
}

// Each table goes into the smallest that has all of its sites, and is then let go.
std::vector<PayoffTable> tables_of(const SplitProblem& problem,
                                   const std::vector<const CustomerGroup*>& groups) {
    std::vector<PayoffTable> tables(groups.size()), widest;
    const auto table_of = [&](std::size_t at) -> PayoffTable& {
        if (tables[at].payoffs.empty()) tables[at] = zero_table(problem, groups[at]->scope);
        return tables[at];
    };
    for (std::size_t at = 0; at < groups.size(); ++at) {
        PayoffTable table = std::move(table_of(at));
        add_customers(problem, *groups[at], table);
        std::size_t host = at + 1;
        while (host < groups.size() && !std::ranges::includes(groups[host]->scope, table.scope))
            ++host;
        if (host < groups.size()) {
            table_of(host).add(problem, table);
        } else {
            widest.push_back(std::move(table));
        }
    }
    return widest;
}

PayoffTable joint_table(const SplitProblem& problem) {
    Scope all(problem.sites.size());
    std::iota(all.begin(), all.end(), 0);
    const std::vector<CustomerGroup> groups = customer_groups(problem);
    std::vector<const CustomerGroup*> listed;
    for (const CustomerGroup& group : groups) listed.push_back(&group);
    PayoffTable joint = zero_table(problem, all);
    for (const PayoffTable& table : tables_of(problem, listed)) joint.add(problem, table);
    return joint;
}

}  // namespace unfairloc::follower

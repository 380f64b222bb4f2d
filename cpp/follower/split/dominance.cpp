#include "follower/split/dominance.hpp"

#include <algorithm>
#include <cmath>

namespace unfairloc::follower {
namespace {

struct Range {
    double low = 0, high = 0;

    friend Range operator+(Range some, Range other) {
        return {some.low + other.low, some.high + other.high};
    }
};

// The Follower's pull, and that of everything else.
struct Pulls {
    Range own, other;

    friend Pulls operator+(const Pulls& some, const Pulls& more) {
        return {some.own + more.own, some.other + more.other};
    }
};

// The share that a party with the pull `losing` loses when one with `gaining` adds `weight`. It
// falls with `gaining`. In `losing` it rises to one peak, and falls again.
double shift(double gaining, double losing, double weight) {
    const double total = gaining + losing;
    return losing / total * (weight / (total + weight));
}

Range shift(Range gaining, Range losing, double weight) {
    const double peak = std::sqrt(gaining.low) * std::sqrt(gaining.low + weight);
    return {
        std::min(shift(gaining.high, losing.low, weight), shift(gaining.high, losing.high, weight)),
        shift(gaining.low, std::clamp(peak, losing.low, losing.high), weight)};
}

// What each of the three moves at a site adds to the Follower's revenue.
struct Gains {
    Range opening, closing, takeover;
};

std::vector<Gains> gains_of(const SplitProblem& problem) {
    std::vector<Gains> gains(problem.sites.size());
    std::vector<Pulls> later;
    const auto pulls_of = [&](const SplitProblem::Pair& pair) {
        const SplitProblem::Site& site = problem.sites[pair.site];
        return Pulls{{0, pair.weight * site.may(Owner::kFollower)},
                     {0, pair.weight * site.may(Owner::kLeader)}};
    };
    for (std::size_t at = 0; at < problem.customers.size(); ++at) {
        const SplitProblem::Customer& customer = problem.customers[at];
        const auto pairs = problem.pairs_of(at);
        later.assign(pairs.size(), {});
        for (std::size_t place = pairs.size() - 1; place > 0; --place)
            later[place - 1] = later[place] + pulls_of(pairs[place]);
        const double rest = customer.leader_pull + customer.outside;
        Pulls earlier{{customer.follower_pull, customer.follower_pull}, {rest, rest}};
        const auto add = [&](Range& sum, Range share) {
            sum = sum +
                  Range{customer.follower_worth * share.low, customer.follower_worth * share.high};
        };
        for (std::size_t place = 0; place < pairs.size(); ++place) {
            const auto [site, weight] = pairs[place];
            const auto [own, other] = earlier + later[place];
            earlier = earlier + pulls_of(pairs[place]);
            add(gains[site].opening, shift(own, other, weight));
            if (!problem.sites[site].may(Owner::kLeader)) continue;
            add(gains[site].closing, shift(other, own, weight));
            add(gains[site].takeover, {weight / (own.high + other.high + weight),
                                       weight / (own.low + other.low + weight)});
        }
    }
    return gains;
}

}  // namespace

// Every move harms the Leader. So a move that never loses is made, and one is given up only if it
// always loses more than a tie allows. Under a limit, an opening may be needed elsewhere.
int rule_out_dominated(SplitProblem& problem) {
    const std::vector<Gains> gains = gains_of(problem);
    const bool limited = problem.limited();
    int count = 0;
    for (std::size_t at = 0; at < gains.size(); ++at) {
        SplitProblem::Site& site = problem.sites[at];
        const auto compare = [&](Owner from, Owner to, Range gain) {
            if (!site.may(from) || !site.may(to)) return;
            const double cost = site.cost[int(to)] - site.cost[int(from)];
            const bool made = gain.low >= cost && !(limited && to == Owner::kFollower);
            if (!made && gain.high >= cost - problem.tolerance) return;
            site.owners &= OwnerSet(~only(made ? from : to));
            ++count;
        };
        compare(Owner::kLeader, Owner::kFollower, gains[at].takeover);
        compare(Owner::kLeader, Owner::kNobody, gains[at].closing);
        compare(Owner::kNobody, Owner::kFollower, gains[at].opening);
    }
    return count;
}

}  // namespace unfairloc::follower

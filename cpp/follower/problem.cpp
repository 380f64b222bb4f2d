#include "follower/problem.hpp"

#include <algorithm>
#include <bit>

#include "model/random.hpp"

namespace unfairloc::follower {
namespace {

constexpr int kFewCustomers = 150;  // fewer are too seldom alike to pay for looking

constexpr auto richer = [](const Problem::Offer& a, const Problem::Offer& b) {
    return a.profit > b.profit;
};

void sort_offers(Problem::Offer* begin, Problem::Offer* end) {
    const auto before = [](const Problem::Offer& a, const Problem::Offer& b) {
        return a.profit != b.profit ? a.profit > b.profit : a.variable < b.variable;
    };
    if (!std::is_sorted(begin, end, richer)) std::sort(begin, end, before);
}

Money first_profit(const Market& market, int customer, const std::vector<Owner>& owners) {
    for (int place = 0; place < market.reach(customer); ++place) {
        if (owners[market.order(customer)[place]] == Owner::kLeader)
            return market.leader_profits(customer)[place];
    }
    return 0;
}

}  // namespace

void Problem::clear(int expected_customers) {
    alike_.assign(expected_customers < kFewCustomers ? 0 : std::bit_ceil(2u * expected_customers),
                  -1);
    variables.assign(1, {-1, kAlways, 0, 0, 1});
    first_stage.assign(1, 0);
    revenue = 0;
    stages.clear();
    offers.clear();
}

void Problem::begin_stage(int gate, Money price) {
    const int begin = static_cast<int>(offers.size());
    stages.push_back({0, 0, price, gate, begin});
}

// Tidies the customer whose stages were just appended. `secured` is what it pays in any case:
// that goes to the constant, and only what an offer adds to it stays.
void Problem::end_customer(Money secured) {
    constant += secured;
    const int first = first_stage.back(), count = static_cast<int>(stages.size());
    int kept = stages[first].begin, last = first - 1;
    Money floor = secured;
    for (int at = first; at < count; ++at) {
        Stage& stage = stages[at];
        const int end = at + 1 < count ? stages[at + 1].begin : static_cast<int>(offers.size());
        Offer* offer = offers.data() + stage.begin;
        sort_offers(offer, offers.data() + end);
        stage.begin = kept;
        for (; offer != offers.data() + end && offer->profit > floor; ++offer) {
            if (offer->variable == kAlways) {
                floor = offer->profit;
                stage.floor = floor - secured;
            } else {
                variables[offer->variable].most_gain += offer->profit - secured;
            }
            offers[kept++] = {offer->profit - secured, offer->variable};
        }
        if (kept > stage.begin) {
            last = at;
            stage.ceiling = offers[stage.begin].profit;
        }
        stage.price = std::max<Money>(0, stage.price - secured);
    }
    offers.resize(kept);
    stages.resize(last + 1);
    if (last < first) return;
    // Offers in different stages rank alike for two customers if they only ever fall.
    const bool falling = std::is_sorted(offers.begin() + stages[first].begin, offers.end(), richer);
    Money ceiling = 0;
    for (int at = last; at > first; --at) {
        stages[at].ceiling = ceiling = std::max(ceiling, stages[at].ceiling);
        variables[stages[at].gate].most_gain += ceiling;
    }
    stages[first].ceiling = std::max(ceiling, stages[first].ceiling);
    revenue += stages[first].ceiling;
    if (alike_.empty() || !falling || !merge_last()) first_stage.push_back(last + 1);
}

// Customers with the same gates and the same variables in the same order choose the same offer, so
// their profits add. Each decision makes more of them alike. A collision only misses a merger.
bool Problem::merge_last() {
    const int first = first_stage.back(), count = static_cast<int>(stages.size()) - first;
    const int begin = stages[first].begin, size = static_cast<int>(offers.size()) - begin;
    std::uint64_t hash = 0;
    for (int at = first; at < first + count; ++at)
        hash = hash * 0x9e3779b97f4a7c15 + 64u * stages[at].gate + (stages[at].begin - begin);
    for (int at = begin; at < begin + size; ++at)
        hash = hash * 0x9e3779b97f4a7c15 + offers[at].variable;
    int& slot = alike_[Random::mix(hash) & (alike_.size() - 1)];
    const auto alike = [&](int host) {
        const Stage* own = &stages[first_stage[host]];
        if (first_stage[host + 1] - first_stage[host] != count ||
            own[count].begin - own->begin != size)
            return false;
        for (int at = 0; at < count; ++at) {
            if (own[at].gate != stages[first + at].gate ||
                own[at].begin - own->begin != stages[first + at].begin - begin)
                return false;
        }
        for (int at = 0; at < size; ++at) {
            if (offers[own->begin + at].variable != offers[begin + at].variable) return false;
        }
        return true;
    };
    if (slot < 0 || !alike(slot)) {
        slot = customers();
        return false;
    }
    Stage* own = &stages[first_stage[slot]];
    for (int at = 0; at < size; ++at) offers[own->begin + at].profit += offers[begin + at].profit;
    for (int at = 0; at < count; ++at) {
        own[at].ceiling += stages[first + at].ceiling;
        own[at].floor += stages[first + at].floor;
        own[at].price += stages[first + at].price;
    }
    offers.resize(begin);
    stages.resize(first);
    return true;
}

void Problem::finish() { begin_stage(kAlways, 0); }

void Problem::build(const Market& market, const Plan& plan, const Choices& choices, int halvings) {
    clear(market.customers());
    const int spare_bits = 53 - static_cast<int>(std::bit_width(std::uint64_t(market.total())));
    shift = std::min(20, spare_bits);
    constant = 0;
    room = market.follower_limit;
    renumbered_.assign(choices.size(), kAlways);
    const auto add = [&](int move, Money cost) {
        if (choices[move] == Choice::kNo) renumbered_[move] = kRuledOut;
        if (choices[move] == Choice::kYes) constant -= cost << shift;
        if (choices[move] != Choice::kFree) return;
        renumbered_[move] = size();
        variables.push_back({move, kAlways, cost << shift, 0, 0});
    };
    for (int site = 0; site < market.sites(); ++site) {
        add(opening(site), market.follower_cost[site]);
        room -= choices[opening(site)] == Choice::kYes && !market.rival[site];
    }
    openings = size() - 1;
    for (const int site : plan.open) {
        add(closing(site), market.closing_cost[site]);
        if (const int opener = renumbered_[opening(site)]; opener > kAlways)
            variables[opener].needs = renumbered_[closing(site)];
    }

    const auto owners =
        halvings == kOwnProfitOnly ? std::vector<Owner>() : site_owners(market, {plan, {}, {}});
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (halvings != kOwnProfitOnly) {
            add_customer_with_loss(market, customer, owners, halvings);
            continue;
        }
        const Index* order = market.order(customer);
        const Money* profits = market.follower_profits(customer);
        Money secured = 0;
        bool gated = false;
        begin_stage(kAlways, 0);
        for (int place = 0; place < market.follower_reach(customer); ++place) {
            const int gate = renumbered_[closing(order[place])];
            if (gate == kRuledOut) break;
            if (gate != kAlways) begin_stage(gate, 0), gated = true;
            const int variable = renumbered_[opening(order[place])];
            if (variable == kRuledOut) continue;
            const Money profit = profits[place] << shift;
            offers.push_back({profit, variable});
            if (variable == kAlways && !gated) secured = std::max(secured, profit);
        }
        end_customer(secured);
    }
    finish();
    guess_prices();
}

Money Problem::revenue_at_favourites(const Market& market, const Plan& plan) {
    const std::vector<Owner> owners = site_owners(market, {plan, {}, {}});
    Money sum = 0;
    for (int customer = 0; customer < market.customers(); ++customer)
        sum += first_profit(market, customer, owners);
    return sum;
}

// A customer whom the Leader holds earns it at least the least profit among the plan's sites up to
// the first that stands. The fall to there is an offer that is always open, in the stage before
// that site. A site of the Follower's adds the whole first profit to its own offer.
void Problem::add_customer_with_loss(const Market& market, int customer,
                                     const std::vector<Owner>& owners, int halvings) {
    const Money base = first_profit(market, customer, owners);
    Money secured = 0, left = base;
    bool gated = false, stands = false;
    const auto offer = [&](Money profit, Money loss, int variable) {
        profit = (profit + ((loss + (Money{1} << halvings) - 1) >> halvings)) << shift;
        offers.push_back({profit, variable});
        if (variable == kAlways && !gated) secured = std::max(secured, profit);
    };
    begin_stage(kAlways, 0);
    for (int place = 0; place < market.reach(customer) && !stands; ++place) {
        const int site = market.order(customer)[place], gate = renumbered_[closing(site)];
        if (owners[site] == Owner::kLeader)
            left = std::min(left, market.leader_profits(customer)[place]);
        if (gate != kAlways) offer(0, base - left, kAlways);
        stands = gate == kRuledOut;
        if (gate > kAlways) begin_stage(gate, 0), gated = true;
        if (const int variable = renumbered_[opening(site)]; variable != kRuledOut)
            offer(market.follower_profits(customer)[place], base, variable);
    }
    if (!stands) offer(0, base, kAlways);
    end_customer(secured);
}

double FreeMoves::spread(Money known_profit) const {
    for (int at = 1; at <= openings && openings == size() - 1; ++at)
        known_profit =
            std::max(known_profit, constant + variables[at].most_gain - variables[at].cost);
    return std::clamp(double(constant + revenue - known_profit) / double(revenue + 1), 1e-6, 1.0);
}

void Problem::guess_prices() {
    const double share = 1 - 0.5 * spread(constant);
    for (int customer = 0; customer < customers(); ++customer) {
        Money best = 0;
        for (int at = first_stage[customer]; at < first_stage[customer + 1]; ++at) {
            if (stages[at].begin < stages[at + 1].begin)
                best = std::max(best, offers[stages[at].begin].profit);
            stages[at].price = static_cast<Money>(share * double(best));
        }
    }
}

void Problem::extract(const Problem& parent, std::span<const int> customers,
                      std::span<const std::pair<int, Money>> costs) {
    clear(0);
    shift = openings = 0;
    constant = 0;
    room = kMaxSites;
    renumbered_.assign(parent.size(), kAlways);
    for (const auto& [old, cost] : costs) {
        const Variable& variable = parent.variables[old];
        renumbered_[old] = size();
        variables.push_back(
            {variable.move, variable.needs, std::max<Money>(0, cost), 0, variable.share});
        openings += old <= parent.openings;
    }
    for (int at = 1; at <= openings; ++at) variables[at].needs = renumbered_[variables[at].needs];
    for (const int customer : customers) {
        for (int at = parent.first_stage[customer]; at < parent.first_stage[customer + 1]; ++at) {
            begin_stage(renumbered_[parent.stages[at].gate], parent.stages[at].price);
            for (int offer = parent.stages[at].begin; offer < parent.stages[at + 1].begin; ++offer)
                offers.push_back(
                    {parent.offers[offer].profit, renumbered_[parent.offers[offer].variable]});
        }
        end_customer(0);
    }
    // A negative cost becomes a customer who pays that much for the move.
    for (const auto& [old, cost] : costs) {
        if (cost >= 0) continue;
        const int variable = renumbered_[old];
        const bool opens = variable <= openings;
        begin_stage(kAlways, 0);
        if (const int gate = opens ? variables[variable].needs : variable; gate != kAlways)
            begin_stage(gate, 0);
        offers.push_back({-cost, opens ? variable : kAlways});
        end_customer(0);
    }
    finish();
}

Money Problem::profit(const std::vector<std::uint8_t>& taken) const {
    Money sum = constant;
    for (int at = 1; at < size(); ++at) sum -= taken[at] ? variables[at].cost : 0;
    for (int customer = 0; customer < customers(); ++customer) {
        Money best = 0;
        const Stage* end = stages.data() + first_stage[customer + 1];
        for (const Stage* stage = stages.data() + first_stage[customer];
             stage != end && taken[stage->gate] && stage->ceiling > best; ++stage) {
            for (int at = stage->begin; at < stage[1].begin && offers[at].profit > best; ++at) {
                if (taken[offers[at].variable]) best = offers[at].profit;
            }
        }
        sum += best;
    }
    return sum;
}

}  // namespace unfairloc::follower

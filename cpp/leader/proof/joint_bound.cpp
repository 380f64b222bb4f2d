#include "leader/proof/joint_bound.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "leader/passive.hpp"
#include "leader/proof/branching.hpp"
#include "leader/sparsity.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kSteps = 15;  // in a round, between two looks at the bound and at new responses
constexpr int kColdRounds = 20, kMostRounds = 60;
constexpr int kExchanges = 2;

// As shares of the way to the profit needed: what a round must gain for another to follow, and how
// far above the inherited bound the rounds may end.
constexpr double kProgress = 0.05, kBehind = 0.5;

// A move is promising if it gains this share of what the last move in the bound does.
constexpr double kPromising = 0.75;

constexpr double kWholeShare = 0.1;  // what a share of 1 counts for, in choosing a site to split on

}  // namespace

bool JointBound::suits(const Market& market) {
    const bool promising = rival_is_passive(market)
                               ? available(market.leader_budget)
                               : market.follower_limited() && has_few_stores(market);
    if (market.split() || !promising) return false;
    for (int site = 0; site < market.sites(); ++site) {
        if (available(market.leader_cost[site]) && available(market.closing_cost[site]))
            return false;
    }
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (!market.falling(customer)) return false;
    }
    return true;
}

JointBound::JointBound(const Subproblem& subproblem)
    : market_(subproblem.market),
      catchments_(subproblem.catchments()),
      passive_(rival_is_passive(market_)),
      interchange_(market_),
      prices_(market_),
      chosen_(2 * market_.sites()),
      gains_(2 * market_.sites()),
      blocked_(market_.customers()),
      passed_(market_.pairs()),
      firsts_(market_.customers(), kMaxSites) {}

// How many of the Leader's cheapest limited moves the budget pays for.
int JointBound::affordable_moves() const {
    std::vector<double> costs;
    for (int site = 0; site < market_.sites(); ++site) {
        if (moves_.limited[site]) costs.push_back(moves_.costs[site]);
    }
    std::ranges::sort(costs);
    double left = moves_.budget;
    return int(std::ranges::find_if(costs, [&](double cost) { return (left -= cost) < 0; }) -
               costs.begin());
}

// Returns false if the node's sure sites break the Leader's limits.
bool JointBound::set_node(Node& node) {
    const int sites = market_.sites();
    const Plan plan = sure_plan(market_, node.domains);
    if (!within_limits(market_, plan)) return false;
    const Usage used = usage(market_, plan);
    moves_.room[0] = std::min(market_.leader_limit - used.sites, sites);
    moves_.room[1] = passive_ ? 0 : market_.follower_limit;
    moves_.budget =
        available(market_.leader_budget) ? double(market_.leader_budget - used.spent) : 0;
    moves_.costs.assign(2 * sites, HUGE_VAL);
    moves_.limited.assign(2 * sites, true);
    sure_.assign(sites, false);
    for (const int site : plan.open) sure_[site] = true;
    for (int site = 0; site < sites; ++site) {
        if (sure_[site] || market_.rival[site]) continue;
        moves_.limited[site] = !market_.existing[site];
        if (moves_.limited[site] &&
            (moves_.room[0] == 0 || market_.leader_cost[site] > market_.leader_budget - used.spent))
            node.domains[site] &= static_cast<Domain>(~kMayLead);
        if (node.domains[site] & kMayLead) moves_.costs[site] = double(market_.leader_cost[site]);
        if (market_.follower_may_open(site))
            moves_.costs[sites + site] = double(market_.follower_cost[site]);
    }
    if (moves_.budget > 0) moves_.room[0] = std::min(moves_.room[0], affordable_moves());
    Money profit = -outlay(market_, plan);
    moves_.endings.clear();
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const Index* order = market_.order(customer);
        const int reach = market_.reach(customer);
        int place = 0;
        while (place < reach && !sure_[order[place]] && !market_.rival[order[place]]) ++place;
        const bool ours = place < reach && sure_[order[place]],
                   theirs = place < reach && !ours && !passive_;
        const Money earned = ours ? market_.leader_profits(customer)[place] : 0;
        const Money rivals = theirs ? market_.follower_profits(customer)[place] : 0;
        moves_.endings.push_back({place, double(earned + rivals), double(rivals)});
        profit += earned, work_ += place / 4 + 2;
    }
    constant_ = double(profit);
    return true;
}

void JointBound::start_from(const WarmStart* start) {
    responses_.clear();
    if (start) {
        for (int site = 0; site < market_.sites(); ++site) {
            prices_.shares[site] = start->sites[site][kLeaderLane];
            prices_.shares[market_.sites() + site] = start->sites[site][kFollowerLane];
        }
        for (const auto& cut : start->cuts)
            add_response(cut->opened, start->multiplier(cut->hash()));
    }
    for (float& share : prices_.shares) share = share > 0 ? std::min(share, 1.f) : 0;
    for (Sites& opened : std::exchange(learnt_, {})) add_response(std::move(opened), 0);
}

// Where the Leader surely stands, the response does without its store.
void JointBound::add_response(Sites opened, float weight) {
    std::erase_if(opened,
                  [&](int site) { return std::isinf(moves_.costs[market_.sites() + site]); });
    std::ranges::sort(opened);
    opened.erase(std::ranges::unique(opened).begin(), opened.end());
    if (std::ssize(opened) > market_.follower_limit ||
        std::ranges::count(responses_, opened, &WeightedResponse::opened) > 0)
        return;
    WeightedResponse response{std::move(opened), weight > 0 ? std::min(weight, 1.f) : 0};
    Money gain = 0;
    for (const bool counting : {false, true}) {
        for (const int site : response.opened) {
            gain -= counting * market_.follower_cost[site];
            for (const Contact& contact : catchments_.of(site)) {
                const OpenMoves::Ending& ending = moves_.endings[contact.customer];
                int& first = firsts_[contact.customer];
                if (contact.place >= ending.place) continue;
                if (!counting) first = std::min(first, contact.place);
                if (!counting || first != contact.place) continue;
                first = kMaxSites;
                response.won.push_back(contact);
                gain += contact.follower_profit - Money(ending.rivals);
            }
            work_ += std::ssize(catchments_.of(site)) / 2;
        }
    }
    response.gain = double(gain);
    responses_.push_back(std::move(response));
}

// Drops the responses without weight, and improves the weightiest against the present shares.
void JointBound::separate() {
    std::erase_if(responses_, [](const WeightedResponse& one) { return one.weight == 0; });
    std::vector<float> shares(sure_.begin(), sure_.end());
    for (int site = 0; site < market_.sites(); ++site) shares[site] += prices_.shares[site];
    interchange_.set_shares(shares);
    Sites opened = rival_stores(market_).open;
    int exchanges = kExchanges + market_.follower_limit;
    if (!responses_.empty()) {
        for (const int site :
             std::ranges::max_element(responses_, {}, &WeightedResponse::weight)->opened)
            set_member(opened, site, true), --exchanges;
    }
    interchange_.improve(opened, exchanges);
    add_response(std::move(opened), 0);
}

// Sets each move's gain at the present multipliers. Returns the part of the bound that no move
// changes.
double JointBound::credit_moves() {
    const int sites = market_.sites();
    double sum = constant_, weights = 0;
    for (const WeightedResponse& response : responses_) weights += response.weight;
    for (const WeightedResponse& response : responses_) {
        if (response.weight == 0) continue;
        const double weight = response.weight / std::max(1.0, weights);
        sum -= weight * response.gain;
        for (const auto& [customer, place, profit] : response.won) {
            blocked_[customer] += weight * (double(profit) - moves_.endings[customer].rivals);
            passed_[market_.orders().starts[customer] + place] += weight * double(profit);
        }
    }
    std::ranges::transform(moves_.costs, gains_.begin(), std::negate());
    const double price_of_money = moves_.budget > 0 ? prices_.budget : 0;
    sum += charged_ = price_of_money * moves_.budget;
    for (int site = 0; site < sites; ++site) {
        if (moves_.limited[site]) gains_[site] *= 1 + price_of_money;
    }
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const auto [end, profit, rivals] = moves_.endings[customer];
        const double price = profit + prices_.joint[customer];
        double blocked = rivals + std::exchange(blocked_[customer], 0) - prices_.blocked[customer];
        sum += double(prices_.joint[customer]) + prices_.blocked[customer];
        const Index* order = market_.order(customer);
        const Money *ours = market_.leader_profits(customer),
                    *theirs = market_.follower_profits(customer);
        double* passed = passed_.data() + market_.orders().starts[customer];
        for (int place = 0; place < end; ++place) {
            gains_[order[place]] +=
                std::max(0.0, double(ours[place]) - price) + std::max(0.0, blocked);
            gains_[sites + order[place]] += std::max(0.0, double(theirs[place]) - price);
            blocked -= std::exchange(passed[place], 0);
        }
        work_ += end + 2;
    }
    return sum;
}

// Each party makes the moves that gain most, as far as it has room.
double JointBound::bound() {
    double sum = credit_moves();
    int made = 0;
    for (const int party : {0, 1}) {
        std::vector<double> gains;
        for (int move = party * market_.sites(); move < (party + 1) * market_.sites(); ++move) {
            if (gains_[move] > 0 && moves_.limited[move]) gains.push_back(gains_[move]);
            if (gains_[move] > 0 && !moves_.limited[move]) sum += gains_[move], ++made;
        }
        const int room = moves_.room[party];
        gains.resize(std::max<std::size_t>(gains.size(), room + 1));
        std::partial_sort(gains.begin(), gains.begin() + room + 1, gains.end(), std::greater());
        for (int at = 0; at < room; ++at) sum += gains[at];
        last_made_[party] = room > 0 ? gains[room - 1] : 0, first_left_[party] = gains[room];
        made += room;
    }
    // A move's gain, and the rest of the sum, each add up amounts of less than `size`, in fewer
    // roundings than this. Two more gains enter when a use is ruled out.
    const double size = 8 * double(market_.total()) + 2 * charged_;
    const double roundings =
        double(4 * market_.customers() + 4 * market_.sites() + 16) + 4 * double(responses_.size());
    return sum + (made + 3) * size * roundings * 0x1p-52;
}

void JointBound::choose_moves() {
    for (int move = 0; move < std::ssize(gains_); ++move) {
        const double last = moves_.limited[move] ? last_made_[move / market_.sites()] : 0;
        const double charge =
            moves_.limited[move] && move < market_.sites() ? charge_per_move() : 0;
        chosen_[move] |=
            prices_.shares[move] > 0 || gains_[move] + charge >= kPromising * (last + charge);
        chosen_[move] &= std::isfinite(moves_.costs[move]);
    }
}

void JointBound::narrow(Node& node, double bound, Money needed) const {
    node.bound = std::min(node.bound, rounded_down(bound));
    for (int site = 0; site < market_.sites() && node.bound >= needed; ++site) {
        if (std::isinf(moves_.costs[site]) || !undecided(node.domains[site])) continue;
        const bool limited = moves_.limited[site];
        if (rounded_down(bound + gains_[site] - limited * last_made_[0]) < needed) {
            node.domains[site] &= static_cast<Domain>(~kMayLead);
        } else if (rounded_down(bound - gains_[site] + limited * first_left_[0]) < needed) {
            node.domains[site] &= kMayLead;
        }
    }
}

std::shared_ptr<WarmStart> JointBound::warm_start() const {
    auto start = std::make_shared<WarmStart>();
    for (int site = 0; site < market_.sites(); ++site) {
        const float ours = sure_[site] ? 1 : prices_.shares[site];
        const float theirs = prices_.shares[market_.sites() + site];
        start->sites.push_back({std::max(0.f, 1 - ours - theirs), theirs, ours, 0});
    }
    for (const WeightedResponse& response : responses_) {
        if (response.weight == 0) continue;
        start->cuts.push_back(std::make_shared<Deviation>(Deviation{true, response.opened, {}}));
        start->rows.emplace_back(start->cuts.back()->hash(), response.weight);
    }
    std::ranges::sort(start->rows);
    return start;
}

void JointBound::relax(Node& node, Money needed, Deadline& deadline) {
    if (!set_node(node)) {
        node.bound = needed - 1;
        return;
    }
    start_from(node.warm_start.get());
    const double inherited = double(node.bound);
    double best = bound();
    narrow(node, best, needed);
    std::ranges::fill(chosen_, false);
    for (int round = 0; round < kMostRounds && node.bound >= needed && !deadline.expired();
         ++round) {
        if (plan_is_fixed(market_, node.domains)) break;
        choose_moves();
        if (!passive_ && (round > 0 || responses_.empty())) separate();
        const double scale = std::max({1.0, last_made_[0] + charge_per_move(), last_made_[1]});
        prices_.improve(moves_, chosen_, float(scale), responses_, kSteps);
        const double now = bound(), progress = best - now;
        narrow(node, now, needed);
        best = std::min(best, now);
        const double way = std::min(best - double(needed), double(market_.total()));
        const bool stalled = progress < kProgress * way && best < inherited + kBehind * way;
        if (stalled && round > (node.warm_start ? 0 : kColdRounds)) break;
    }
    node.warm_start = warm_start();
}

std::array<Node, 2> JointBound::split(const Node& node) {
    int chosen = 0;
    double best = -1;
    for (int site = 0; site < market_.sites(); ++site) {
        const double share = prices_.shares[site], score = share * (1 + kWholeShare - share);
        if (undecided(node.domains[site]) && score > best) best = score, chosen = site;
    }
    return Split{PseudoCosts::kKinds * chosen, {}, 0, 0}.children(node);
}

}  // namespace unfairloc::leader

#include "leader/proof/separation.hpp"

#include <algorithm>
#include <cmath>

#include "model/union_find.hpp"

namespace unfairloc::leader {
namespace {

constexpr float kLeastFlow = 0.02f;
constexpr double kLeastShare = 0.005;  // a site that may be the Leader's is never free to clear
constexpr double kStrongLink = 64;     // in multiples of a worthwhile gain
constexpr double kKeptGain = 0.4;
constexpr int kSweeps = 3;
constexpr std::size_t kShifts = 4;  // neighbours to which an opened site may move

}  // namespace

Separator::Separator(const Market& market, const Catchments& catchments, const Program& program,
                     const ProximalLpSolver& lp)
    : market_(market),
      catchments_(catchments),
      program_(program),
      lp_(lp),
      endings_(market.pairs()),
      depths_(market.customers(), -1),
      payments_(market.customers()),
      loaded_(market.customers()),
      states_(market.sites()),
      clearing_cost_(market.sites()),
      in_area_(market.sites()),
      blocks_(market.sites()) {}

bool Separator::may_open(int site) const {
    return room_ ? available(market_.follower_cost[site]) : market_.rival[site];
}

// Clearing a site means closing the Leader's share of it, and giving up the Follower's.
void Separator::begin(bool room) {
    room_ = room;
    const FlowNetwork& network = program_.network();
    for (int site = 0; site < market_.sites(); ++site) {
        const Domain domain = program_.domains()[site];
        const double leading = lp_.value(network.site_column(site, kLeaderLane));
        const double following = lp_.value(network.site_column(site, kFollowerLane));
        const Money closing =
            domain & kMayBeUnprotected ? market_.closing_cost[site] : kUnavailable;
        blocks_[site] = (domain & kMayLead) != 0;
        clearing_cost_[site] =
            (leading + kLeastShare * blocks_[site]) * double(std::min(closing, market_.total())) -
            following * double(std::min(market_.follower_cost[site], market_.total()));
    }
    for (int customer = 0; customer < market_.customers(); ++customer) {
        Ending* endings = endings_.data() + market_.orders().starts[customer];
        std::fill_n(endings, depths_[customer] + 1, Ending{});
        int depth = -1;
        for (const FlowNetwork::Step& step : network.walk(customer)) {
            if (step.place == market_.reach(customer)) break;
            const auto flow = [&](int lane) {
                return has_lane(step.lanes, lane) ? lp_.value(step.column_of(lane)) : 0;
            };
            const float following = flow(kFollowerLane), ending = following + flow(kLeaderLane);
            endings[depth = step.place] = {ending, following * float(step.most_follower)};
        }
        depths_[customer] = depth;
        payments_[customer] = payment(customer);
    }
    undisturbed_ = payments_;
    deepest_ = 0;
    for (const Payment& paid : payments_) deepest_ = std::max(deepest_, paid.last);
}

// Flow that would have ended at a cleared site is displaced: it walks on, and is lost at the first
// site where the Leader may stand.
inline Separator::Payment Separator::payment(int customer) {
    const Index* order = market_.order(customer);
    const Ending* endings = endings_.data() + market_.orders().starts[customer];
    const int reach = market_.follower_reach(customer);
    float walking = 1, displaced = 0, amount = 0;
    int place = 0;
    for (; place < reach; ++place) {
        const auto [flow, earned] = endings[place];
        const State state = states_[order[place]];
        if (state == kOpened) {
            amount += (walking + displaced) * float(market_.follower_profits(customer)[place]);
            break;
        }
        walking -= flow;
        if (state == kCleared) {
            displaced += flow;
            continue;
        }
        amount += earned;
        if (blocks_[order[place]]) displaced = 0;
        if (walking + displaced < kLeastFlow) break;
    }
    work_ += place + 2;
    return {amount, place};
}

double Separator::cost(int site, State state) const {
    return (state == kKept ? 0 : clearing_cost_[site]) +
           (state == kOpened ? double(market_.follower_cost[site]) : 0);
}

// What the deviation gains by the change, which is made if asked or if it gains.
double Separator::change(int site, State state, bool keep) {
    const State before = std::exchange(states_[site], state);
    double gain = cost(site, before) - cost(site, state);
    pending_.clear();
    for (const Contact& contact : catchments_.of(site)) {
        const Payment& old = payments_[contact.customer];
        if (contact.place > old.last) continue;
        const Payment now = payment(contact.customer);
        gain += now.amount - old.amount;
        pending_.emplace_back(contact.customer, now);
    }
    work_ += std::ssize(catchments_.of(site)) / 4;
    if (keep || gain > 1e-6 * std::abs(cost(site, kOpened))) {
        for (const auto& [customer, now] : pending_) payments_[customer] = now;
        gain_ += gain;
    } else {
        states_[site] = before;
    }
    return gain;
}

bool Separator::improve(int site) {
    const State before = states_[site];
    for (const State state : {kOpened, kCleared, kKept}) {
        if (state != before && (state != kOpened || may_open(site))) change(site, state, false);
    }
    return states_[site] != before;
}

bool Separator::relocate(int site) {
    const double before = gain_;
    change(site, kCleared, true);
    const double loss = before - gain_;
    const std::span<const int> around = catchments_.neighbours(site).subspan(1);
    for (const int other : around.first(std::min(kShifts, around.size()))) {
        const State had = states_[other];
        if (!in_area_[other] || had == kOpened || !may_open(other)) continue;
        if (change(other, kOpened, false) > std::max(0.0, loss) * 1.001) return true;
        if (states_[other] != had) change(other, had, true);
    }
    change(site, kOpened, true);
    return false;
}

Deviation Separator::deviation(std::span<const int> area) {
    Deviation found{false, {}, {}};
    for (const int site : area) {
        if (states_[site] == kOpened) found.opened.push_back(site);
        if (states_[site] != kKept) found.cleared.push_back(site);
    }
    return found;
}

// All of its changes at once, as far as they lie in the area.
void Separator::load(const Deviation& start) {
    gain_ = 0;
    for (const int site : start.cleared) states_[site] = in_area_[site] ? kCleared : kKept;
    for (const int site : start.opened) {
        if (may_open(site)) states_[site] = in_area_[site] ? kOpened : kKept;
    }
    for (const int site : start.cleared) {
        if (!in_area_[site]) continue;
        gain_ -= cost(site, states_[site]);
        for (const Contact& contact : catchments_.of(site)) {
            if (contact.place > deepest_) break;
            Payment& paid = payments_[contact.customer];
            if (contact.place > undisturbed_[contact.customer].last ||
                std::exchange(loaded_[contact.customer], true))
                continue;
            gain_ -= std::exchange(paid, payment(contact.customer)).amount;
            gain_ += paid.amount;
        }
    }
    std::ranges::fill(loaded_, false);
    work_ += market_.customers() / 4;
}

// For each two of the cleared sites, what the customers pay who meet the one next after the other.
std::vector<float> Separator::shared_payments(const Sites& cleared) {
    std::vector<int> number(market_.sites(), -1);
    for (int at = 0; at < std::ssize(cleared); ++at) number[cleared[at]] = at;
    std::vector<float> shared(cleared.size() * cleared.size());
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const auto [amount, last] = payments_[customer];
        const int end = std::min(last + 1, market_.follower_reach(customer));
        for (int before = -1; const int site : std::span(market_.order(customer), end)) {
            if (number[site] < 0) continue;
            if (before >= 0) shared[before * cleared.size() + number[site]] += amount;
            before = number[site];
        }
        work_ += end / 2;
    }
    return shared;
}

// The sum of deviations that lie apart is a weaker row than its parts, a longer one, and one that
// ties blocks together. So it is cut at its weak links, as finely as keeps enough of its gain.
std::vector<Separator::Proposal> Separator::parts(const Proposal& whole, double worthwhile) {
    const Sites &cleared = whole.deviation.cleared, &opened = whole.deviation.opened;
    const std::vector<float> shared = shared_payments(cleared);
    std::size_t tried = 0;
    for (double link = kStrongLink; link >= 1; link /= 4) {
        UnionFind linked(int(cleared.size()));
        for (std::size_t pair = 0; pair < shared.size(); ++pair) {
            if (shared[pair] > link * worthwhile)
                linked.join(int(pair / cleared.size()), int(pair % cleared.size()));
        }
        const std::vector<Sites> sets = linked.sets();
        if (sets.size() == 1 || std::exchange(tried, sets.size()) == sets.size()) continue;
        std::vector<Proposal> proposals;
        double kept = 0;
        for (const Sites& set : sets) {
            Deviation part;
            for (const int at : set) {
                part.cleared.push_back(cleared[at]);
                if (std::ranges::count(opened, cleared[at])) part.opened.push_back(cleared[at]);
            }
            undo(cleared), load(part);
            kept += std::max(0.0, gain_);
            if (gain_ > worthwhile / 2) proposals.push_back({gain_, std::move(part)});
        }
        if (kept >= kKeptGain * whole.gain) return proposals;
    }
    return {whole};
}

void Separator::undo(const Sites& sites) {
    for (const int site : sites) states_[site] = kKept;
    payments_ = undisturbed_;
}

std::vector<Separator::Proposal> Separator::propose(Sites area, const Deviation& start,
                                                    double worthwhile, double hopeless) {
    std::erase_if(area, [&](int site) { return !program_.complete(site); });
    for (const int site : area) in_area_[site] = true;
    load(start);
    // From a bare start the openings settle first: a site is worth clearing only for one nearby.
    for (const int site : area) {
        if (std::isinf(hopeless) && states_[site] == kCleared && may_open(site))
            change(site, kOpened, false);
    }
    for (int sweep = 0; sweep < kSweeps && gain_ > -hopeless; ++sweep) {
        bool moved = false;
        for (auto site = area.rbegin(); site != area.rend(); ++site) {
            moved |= improve(*site);
            if (states_[*site] == kOpened) moved |= relocate(*site);
        }
        if (!moved) break;
    }
    std::vector<Proposal> proposals;
    if (gain_ > worthwhile) proposals = parts({gain_, deviation(area)}, worthwhile);
    undo(area);
    for (const int site : area) in_area_[site] = false;
    return proposals;
}

}  // namespace unfairloc::leader

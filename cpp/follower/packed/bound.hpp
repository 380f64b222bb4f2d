#pragma once

#include <array>
#include <utility>

#include "follower/packed/table.hpp"

namespace unfairloc::follower::packed {

inline constexpr int kStages = 3;
inline constexpr int kWhole = 128;       // a share of 1
inline constexpr int kMostOffer = 4096;  // leaves a lane room for the steps of a price

// A subtree, with the state of its relaxation.
template <int kLanes>
struct Node : Moves {
    Row<kLanes> ends[kStages];  // the places at which the stages end
    Row<kLanes> prices[kStages];
    Lane opening_shares[kMostSites], closing_shares[kMostSites];
    bool priced;  // false at the root, until it is set up
};

// The bound of relaxation.hpp, for all customers at once. A price rises only at the customer's
// first two gates, so the last stage has all the sites behind those. The bound holds for whatever
// prices `set_prices` is given: the steps only steer.
template <int kLanes>
class Bound {
  public:
    using Row = packed::Row<kLanes>;
    using Node = packed::Node<kLanes>;

    explicit Bound(const Table<kLanes>& table) : table_(table) {}

    // Needed after every decision except that a site is not opened, which it makes too.
    void set_up(Node& node) {
        const Row wall = table_.first_place(node.standing);
        Row first = wall, second = wall;
        for (const int site : node.gates) {
            second = min(second, max(first, table_.places[site]));
            first = min(first, table_.places[site]);
        }
        // A stage inherits the price of its last place.
        const auto price_before = [&](const Row& end) {
            return select(less(node.ends[1], end), node.prices[2],
                          select(less(node.ends[0], end), node.prices[1], node.prices[0]));
        };
        const Row p0 = price_before(first), p1 = price_before(second), p2 = price_before(wall);
        node.ends[0] = first, node.ends[1] = second, node.ends[2] = wall;
        collect_offers(node);
        collect_gates(node);
        revenue_ = ceilings_[0].sum();
        if (std::exchange(node.priced, true)) return set_prices(node, p0, p1, p2);
        const Row guess = fraction(ceilings_[0], factor(kFirstPrice));
        set_prices(node, guess, guess, guess);
    }

    // The bound at the node's prices.
    int evaluate(const Node& node) {
        const Row p0 = node.prices[0], p1 = node.prices[1], p2 = node.prices[2];
        int bound = p0.sum() - node.spent;
        for (const int site : node.openable) {
            const Row* offers = offers_[site];
            const Row gains = excess(offers[0], p0) + excess(offers[1], p1) + excess(offers[2], p2);
            openings_.gains[site] = gains.sum() - table_.opening_cost[site];
            bound += std::max(0, openings_.gains[site]) * !node.gates.has(site);
        }
        const Row first_rise = p1 - p0, second_rise = p2 - p1;
        for (const int site : node.gates) {
            const Row rises = (gates_[site][0] & first_rise) + (gates_[site][1] & second_rise);
            closings_.gains[site] = rises.sum() - table_.closing_cost[site];
            bound += std::max(0, closing_worth(node, site));
        }
        return bound;
    }

    // By how much the last bound is higher with the move than without it.
    int closing_worth(const Node& node, int site) const {
        return closings_.gains[site] + std::max(0, openings_.gains[site]) * node.openable.has(site);
    }
    int opening_worth(const Node& node, int site) const {
        return openings_.gains[site] + std::min(0, closings_.gains[site]) * node.gates.has(site);
    }

    // Roughly the revenue that depends on the move.
    float opening_stake(int site) const { return 1 / openings_.paces[site]; }
    float closing_stake(int site) const { return 2 / closings_.paces[site]; }

    // Moves the shares by the last gains, and then the prices. Steps shrink with `age`, and with
    // the share of the revenue that a response worth `profit` spends or leaves behind.
    void improve(Node& node, int age, int profit) {
        const float spread = float(revenue_ - node.spent - profit) / float(revenue_ + 1);
        const float step = kFirstStep * std::max(spread, 0.02f) / (1 + kStepDecay * float(age));
        move_shares(node, kWhole * kSharePace / step);
        move_prices(node, step);
    }

  private:
    static constexpr float kFirstPrice = 0.45f, kFirstStep = 0.48f;  // of a customer's value
    static constexpr float kStepDecay = 0.3f, kSharePace = 0.4f;

    // Of one kind of move, by site.
    struct Accounts {
        int gains[kMostSites];    // at the last prices, net of the cost
        float paces[kMostSites];  // the inverse of the revenue that depends on the move, roughly
        int leads[kMostSites];    // the share, and half its last change again
        SiteSet moving;           // where that is not 0

        int wanted(int site, const Lane* shares, float pace) const {
            return shares[site] + int(pace * paces[site] * float(gains[site]));
        }
        void move(int site, Lane* shares, int wanted) {
            const int share = std::min(kWhole, std::max(0, wanted));
            leads[site] = share + ((share - shares[site]) >> 1);
            shares[site] = Lane(share);
            moving.add(site, leads[site] != 0);
        }
    };

    // With which `fraction` takes this share, below a half.
    static Row factor(float share) { return Row::all(int(share * 65'536)); }

    void collect_offers(Node& node) {
        for (int stage = 0; stage < kStages; ++stage)
            floors_[stage] = table_.best_offers(node.opened, node.ends[stage]);
        Row best0 = floors_[0], best1 = floors_[1], best2 = floors_[2];
        for (const int site : node.openable) {
            const Row near = table_.offers_before(site, node.ends[0]);
            const Row middle = table_.offers_before(site, node.ends[1]);
            const Row far = table_.offers_before(site, node.ends[2]);
            // Whoever reaches the site also reaches the open ones of its stage, unless that is the
            // last. A site that cannot pay beside those is in no optimal response.
            const int most = (excess(near, floors_[0]) + excess(far - near, floors_[1])).sum();
            if (most < table_.opening_cost[site]) {
                node.openable.remove(site);
                continue;
            }
            openings_.paces[site] = 1 / float(most + table_.unit);
            best0 = max(best0, offers_[site][0] = near);
            best1 = max(best1, offers_[site][1] = middle - near);
            best2 = max(best2, offers_[site][2] = far - middle);
        }
        ceilings_[2] = best2 & less(floors_[1], best2);
        ceilings_[1] = max(best1 & less(floors_[0], best1), ceilings_[2]);
        ceilings_[0] = max(best0, ceilings_[1]);
    }

    void collect_gates(const Node& node) {
        for (const int site : node.gates) {
            const Row first = gates_[site][0] = equal(table_.places[site], node.ends[0]);
            const Row second = gates_[site][1] = equal(table_.places[site], node.ends[1]);
            const int behind = ((first & ceilings_[1]) + (second & ceilings_[2])).sum();
            closings_.paces[site] = 2 / float(behind + table_.unit);
        }
    }

    // Prices never fall from stage to stage, and cover what the open sites offer. They rise only
    // where there is more to offer, and so only at a gate.
    void set_prices(Node& node, const Row& p0, const Row& p1, const Row& p2) const {
        node.prices[0] = max(floors_[0], min(p0, ceilings_[0]));
        node.prices[1] = max(max(node.prices[0], floors_[1]), min(p1, ceilings_[1]));
        node.prices[2] = max(max(node.prices[1], floors_[2]), min(p2, ceilings_[2]));
    }

    void move_shares(Node& node, float pace) {
        openings_.moving = closings_.moving = {};
        for (const int site : node.openable - node.gates)
            openings_.move(site, node.opening_shares,
                           openings_.wanted(site, node.opening_shares, pace));
        for (const int site : node.gates) {
            int closed = closings_.wanted(site, node.closing_shares, pace);
            if (node.openable.has(site)) {
                // The opening needs the closing: if it is ahead, they meet halfway.
                const int opened = openings_.wanted(site, node.opening_shares, pace);
                closed = std::max(closed, (closed + opened) / 2);
                openings_.move(site, node.opening_shares, std::min(opened, closed));
            }
            closings_.move(site, node.closing_shares, closed);
        }
    }

    // For each stage, the shares that serve the customer there less the share that stops there.
    std::array<Row, kStages> surpluses(const Node& node) const {
        const Row one = Row::all(1), below0 = excess(node.prices[0], one),
                  below1 = excess(node.prices[1], one), below2 = excess(node.prices[2], one);
        Row served0{}, served1{}, served2{}, past_first{}, past_second{};
        for (const int site : openings_.moving) {
            const Row lead = Row::all(openings_.leads[site]);
            served0 = served0 + (less(below0, offers_[site][0]) & lead);
            served1 = served1 + (less(below1, offers_[site][1]) & lead);
            served2 = served2 + (less(below2, offers_[site][2]) & lead);
        }
        for (const int site : closings_.moving) {
            const Row lead = Row::all(closings_.leads[site]);
            past_first = past_first + (gates_[site][0] & lead);
            past_second = past_second + (gates_[site][1] & lead);
        }
        past_first = past_first & live(node, 1);
        past_second = past_second & live(node, 2);
        return {served0 + past_first - Row::all(kWhole), served1 + past_second - past_first,
                served2 - past_second};
    }

    // The customers for whom it can pay to go on to this stage.
    Row live(const Node& node, int stage) const {
        return less(node.prices[stage - 1], ceilings_[stage]);
    }

    void move_prices(Node& node, float step) const {
        const std::array<Row, kStages> surplus = surpluses(node);
        const Row rate = fraction(ceilings_[0] * 4, factor(step)), most = Row::all(2 * kWhole - 1);
        const auto moved = [&](int stage) {
            const Row pull = max(Row{} - most, min(surplus[stage], most));
            return node.prices[stage] + fraction(rate, pull * kWhole);
        };
        // Prices that would be out of order are pooled at their mean. Dead stages stay out of that.
        const Row high = Row::all(2 * kMostOffer), half = factor(0.4999f);
        const Row p0 = moved(0), p1 = select(live(node, 1), moved(1), high),
                  p2 = select(live(node, 2), moved(2), high);
        const Row total = p0 + p1 + p2, mean = fraction(total, factor(1.f / 3));
        const Row first = min(min(p0, fraction(p0 + p1, half)), mean);
        const Row last = max(max(p2, fraction(p1 + p2, half)), mean);
        set_prices(node, first, total - first - last, last);
    }

    const Table<kLanes>& table_;
    Row offers_[kMostSites][kStages];     // 0 outside the stage
    Row gates_[kMostSites][kStages - 1];  // the customers whose first, or second, gate the site is
    Row floors_[kStages];                 // the best offer of an open site, up to the stage's end
    Row ceilings_[kStages];               // the best offer from the stage on that adds anything
    int revenue_ = 0;                     // all that the customers could pay
    Accounts openings_{}, closings_{};
};

}  // namespace unfairloc::follower::packed

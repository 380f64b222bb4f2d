#pragma once

#include <algorithm>
#include <bit>

#include "follower/choices.hpp"
#include "follower/packed/lanes.hpp"

namespace unfairloc::follower::packed {

inline constexpr int kMostSites = 64;

// A set of sites in one word. A loop over it sees the set as it was at the start.
struct SiteSet {
    std::uint64_t bits = 0;

    bool has(int site) const { return bits >> site & 1; }
    void add(int site, bool really = true) { bits |= std::uint64_t{really} << site; }
    void remove(int site, bool really = true) { bits &= ~(std::uint64_t{really} << site); }
    bool empty() const { return bits == 0; }
    bool several() const { return bits & (bits - 1); }

    SiteSet operator|(SiteSet other) const { return {bits | other.bits}; }
    SiteSet operator-(SiteSet other) const { return {bits & ~other.bits}; }
    bool operator==(const SiteSet&) const = default;

    SiteSet begin() const { return *this; }
    SiteSet end() const { return {}; }
    int operator*() const { return std::countr_zero(bits); }
    void operator++() { bits &= bits - 1; }
};

// The Follower's moves, as far as they are decided.
struct Moves {
    SiteSet opened, openable;
    SiteSet standing, gates;  // the Leader's sites that stay, and those that may yet be closed
    int spent = 0;

    bool decided() const { return (openable | gates).empty(); }
    void spare(SiteSet spared) {
        gates = gates - spared;
        openable = openable - spared;
        standing = standing | spared;
    }
};

// A market with one row a site. The Follower's money is multiplied by `unit`, so that prices can
// be fractions. No sum over a row's lanes wraps around, because none exceeds a party's revenue.
template <int kLanes>
struct Table {
    using Row = packed::Row<kLanes>;

    Table(const Market& market, int scale) : sites(market.sites()), unit(scale) {
        // A cost above all revenue is as good as any higher one: nobody pays it.
        const Money dearest = market.most_follower_revenue() + 1;
        for (int site = 0; site < sites; ++site) {
            places[site] = offers[site] = leader_profits[site] = Row{};
            opening_cost[site] = unit * int(std::min(dearest, market.follower_cost[site]));
            closing_cost[site] = unit * int(std::min(dearest, market.closing_cost[site]));
        }
        for (int customer = 0; customer < market.customers(); ++customer) {
            for (int place = 0; place < sites; ++place) {
                const int site = market.order(customer)[place];
                places[site].lanes[customer] = Lane(place);
                offers[site].lanes[customer] =
                    Lane(unit * market.follower_profits(customer)[place]);
                leader_profits[site].lanes[customer] = Lane(market.leader_profits(customer)[place]);
            }
        }
    }

    // Each customer's best place among these sites.
    Row first_place(SiteSet among) const {
        Row first = Row::all(kMostSites);
        for (const int site : among) first = min(first, places[site]);
        return first;
    }

    Row offers_before(int site, const Row& end) const {
        return offers[site] & less(places[site], end);
    }

    Row best_offers(SiteSet among, const Row& end) const {
        Row best{};
        for (const int site : among) best = max(best, offers_before(site, end));
        return best;
    }

    // As the function of that name in choices.hpp.
    int least_leader_revenue(const Moves& moves) const {
        const Row rival = first_place(moves.opened | moves.openable);
        Row best{};
        for (const int site : moves.standing)
            best = max(best, leader_profits[site] & less(places[site], rival));
        return best.sum();
    }

    void open(Moves& moves, int site) const {
        if (moves.gates.has(site)) close(moves, site);
        moves.openable.remove(site);
        moves.opened.add(site);
        moves.spent += opening_cost[site];
    }
    void close(Moves& moves, int site) const {
        moves.gates.remove(site);
        moves.spent += closing_cost[site];
    }

    int sites, unit;
    int opening_cost[kMostSites], closing_cost[kMostSites];
    Row places[kMostSites], offers[kMostSites], leader_profits[kMostSites];
};

}  // namespace unfairloc::follower::packed

#include "follower/choices.hpp"

#include <algorithm>

#include "model/union_find.hpp"

namespace unfairloc::follower {

void open_choices(const Market& market, const Plan& plan, Choices& choices) {
    choices.resize(2 * market.sites());
    for (int site = 0; site < market.sites(); ++site) {
        choices[opening(site)] = market.follower_may_open(site) ? Choice::kFree : Choice::kNo;
        if (market.rival[site]) choices[opening(site)] = Choice::kYes;
        choices[closing(site)] = Choice::kYes;
    }
    const auto stand = [&](int site) {
        choices[opening(site)] = choices[closing(site)] = Choice::kNo;
    };
    for (const int site : plan.open) {
        choices[closing(site)] = Choice::kFree;
        if (!available(market.closing_cost[site])) stand(site);
    }
    for (const int site : plan.protected_sites) stand(site);
}

void make_free_moves(const Market& market, const Plan& plan, Choices& choices) {
    for (const int site : plan.open) {
        if (choices[closing(site)] == Choice::kFree && market.closing_cost[site] == 0)
            choices[closing(site)] = Choice::kYes;
    }
    for (int site = 0; site < market.sites(); ++site) {
        if (choices[opening(site)] == Choice::kFree && market.follower_cost[site] == 0 &&
            choices[closing(site)] == Choice::kYes)
            choices[opening(site)] = Choice::kYes;
    }
}

std::vector<Sites> undecided_groups(const Market& market, const Choices& choices) {
    const auto undecided = [&](int site) {
        return choices[opening(site)] == Choice::kFree || choices[closing(site)] == Choice::kFree;
    };
    if (std::ranges::count(choices, Choice::kFree) == 0) return {};
    UnionFind linked(market.sites());
    for (int customer = 0; customer < market.customers(); ++customer) {
        int first = -1;
        for (const int site : std::span(market.order(customer), market.reach(customer))) {
            if (undecided(site)) linked.join(site, first = first < 0 ? site : first);
            const bool open =
                choices[opening(site)] == Choice::kYes || choices[closing(site)] == Choice::kNo;
            if (open && market.falling(customer)) break;  // nothing behind it matters
        }
    }
    std::vector<Sites> groups = linked.sets();
    std::erase_if(groups, [&](const Sites& group) { return !undecided(group.front()); });
    return groups;
}

Money least_leader_revenue(const Market& market, const Choices& choices, Money enough) {
    Money revenue = 0;
    for (int customer = 0; customer < market.customers() && revenue < enough; ++customer) {
        const Index* order = market.order(customer);
        const Money* profits = market.leader_profits(customer);
        Money best = 0;
        for (int place = 0; place < market.leader_reach(customer); ++place) {
            if (choices[opening(order[place])] != Choice::kNo) break;
            if (choices[closing(order[place])] == Choice::kNo)
                best = std::max(best, profits[place]);
        }
        revenue += best;
    }
    return revenue;
}

Choices choices_of(const Market& market, const Play& play) {
    Choices made;
    open_choices(market, play.plan, made);
    std::ranges::replace(made, Choice::kFree, Choice::kNo);
    for (const int site : play.closed) made[closing(site)] = Choice::kYes;
    for (const int site : play.opened) made[opening(site)] = Choice::kYes;
    return made;
}

Play to_play(const Market& market, const Plan& plan, const Choices& choices) {
    Play play;
    play.plan = plan;
    const auto made = [&](int move) { return choices[move] == Choice::kYes; };
    play.closed.reserve(plan.open.size());
    for (const int site : plan.open) {
        if (made(closing(site))) play.closed.push_back(site);
    }
    play.opened.reserve(8);
    for (int site = 0; site < market.sites(); ++site) {
        if (made(opening(site))) play.opened.push_back(site);
    }
    settle(market, play);
    return play;
}

}  // namespace unfairloc::follower

#include "leader/search/quick_response.hpp"

#include <algorithm>

namespace unfairloc::leader {

QuickResponse::QuickResponse(const Market& market, const Catchments& catchments)
    : market_(market),
      catchments_(catchments),
      regained_(market.sites()),
      restless_(market.sites()) {}

// Breaking even is reason enough to open and not to give up: ties go against the Leader.
bool QuickResponse::open_or_give_up(PlayState& state, double entry_threshold) const {
    const bool room = state.follower_room() > 0;
    Money best = -1;
    int chosen = -1;
    for (int site = 0; site < market_.sites(); ++site) {
        const Money cost = market_.follower_cost[site];
        Money gain = -1;
        if (state.use(site) == Use::kEmpty && room) gain = state.entry_gain(site) - cost;
        if (state.use(site) == Use::kFollower) gain = cost - state.exit_loss(site) - 1;
        if (gain > best &&
            (state.use(site) != Use::kEmpty || double(gain) >= entry_threshold * double(cost)))
            best = gain, chosen = site;
    }
    if (chosen < 0) return false;
    state.set(chosen, state.use(chosen) == Use::kEmpty ? Use::kFollower : Use::kEmpty);
    return true;
}

bool QuickResponse::relocate(PlayState& state, int site) {
    std::ranges::fill(regained_, 0);
    for (const Contact& contact : catchments_.of(site)) {
        const PlayState::Customer& customer = state.customer(contact.customer);
        if (customer.server != site || customer.best == customer.second) continue;
        const Index* order = market_.order(contact.customer);
        const Money* offers = market_.follower_profits(contact.customer);
        for (int place = 0; place < customer.barrier; ++place) {
            regained_[order[place]] +=
                std::clamp(offers[place], customer.second, customer.best) - customer.second;
        }
    }
    Money best = state.exit_loss(site) - market_.follower_cost[site];
    int chosen = -1;
    for (int other = 0; other < market_.sites(); ++other) {
        const Money gain =
            state.entry_gain(other) + regained_[other] - market_.follower_cost[other];
        if (gain > best && state.use(other) == Use::kEmpty) best = gain, chosen = other;
    }
    if (chosen < 0) return false;
    state.set(site, Use::kEmpty);
    state.set(chosen, Use::kFollower);
    return true;
}

void QuickResponse::run(PlayState& state, double entry_threshold) {
    for (bool moved = true; moved;) {
        while (open_or_give_up(state, entry_threshold)) {
        }
        // Under a limit a site may move across the map; otherwise only disturbed ones move.
        std::ranges::fill(restless_, market_.follower_limited());
        for (const auto& [index, before] : state.touched()) {
            for (const int server : {before.server, state.customer(index).server}) {
                if (server >= 0) restless_[server] = true;
            }
        }
        moved = false;
        for (int site = 0; site < market_.sites(); ++site) {
            if (restless_[site] && state.use(site) == Use::kFollower && !market_.rival[site])
                moved |= relocate(state, site);
        }
    }
}

}  // namespace unfairloc::leader

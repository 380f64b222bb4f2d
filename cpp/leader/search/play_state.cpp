#include "leader/search/play_state.hpp"

#include <algorithm>
#include <utility>

#include "model/random.hpp"

namespace unfairloc::leader {
namespace {

std::uint64_t opening_key(int site) { return Random::mix(2 * std::uint64_t(site) + 1); }
std::uint64_t protection_key(int site) { return Random::mix(2 * std::uint64_t(site) + 2); }

}  // namespace

PlayState::PlayState(const Market& market, const Catchments& catchments)
    : market_(market),
      catchments_(catchments),
      customers_(market.customers()),
      in_journal_(market.customers()) {
    state_.uses.assign(market.sites(), Use::kEmpty);
    for (int site = 0; site < market.sites(); ++site) {
        if (market.rival[site]) state_.uses[site] = Use::kFollower;
    }
    state_.entry_gain.assign(market.sites(), 0);
    state_.exit_loss.assign(market.sites(), 0);
    for (int site = 0; site < market.sites(); ++site) account(site, 1);
    for (int index = 0; index < market.customers(); ++index) {
        customers_[index] = survey(index);
        contribute(index, 1);
    }
    mark();
}

Money PlayState::spending(int site, Use use) const {
    return (counted(site, use) ? market_.leader_cost[site] : 0) +
           (use == Use::kProtected ? market_.protection_cost[site] : 0);
}

Usage PlayState::usage_of(int site, Use use) const {
    if (!market_.existing[site]) return {counted(site, use), spending(site, use)};
    return {0, use == Use::kProtected ? market_.protection_cost[site] : 0};
}

void PlayState::account(int site, int sign) {
    const Use use = state_.uses[site];
    state_.outlay += sign * spending(site, use);
    state_.leader_sites += sign * counted(site, use);
    state_.usage.sites += sign * usage_of(site, use).sites;
    state_.usage.spent += sign * usage_of(site, use).spent;
    if (counted(site, use)) state_.hash ^= opening_key(site);
    if (use == Use::kProtected) state_.hash ^= protection_key(site);
    if (use == Use::kFollower) {
        state_.follower_sites += sign;
        state_.new_openings += sign * !market_.rival[site];
        state_.follower_profit -= sign * market_.follower_cost[site];
    }
}

PlayState::Customer PlayState::survey(int index) const {
    const Index* order = market_.order(index);
    const Money* offers = market_.follower_profits(index);
    const Use* uses = state_.uses.data();
    const int reach = market_.reach(index);
    const bool falling = market_.falling(index);
    Customer customer;
    int place = 0, rivals = 0;
    for (; place < reach; ++place) {
        const Use use = uses[order[place]];
        if (use == Use::kEmpty) continue;
        if (use != Use::kFollower) break;
        if (offers[place] > customer.best) {
            customer.second = std::exchange(customer.best, offers[place]);
            customer.runner_up = std::exchange(customer.server, order[place]);
        } else if (offers[place] > customer.second) {
            customer.second = offers[place];
            customer.runner_up = order[place];
        }
        if (++rivals == 2 && falling) break;
    }
    customer.barrier = place;
    if (rivals == 0 && place < reach) {
        const Money* profits = market_.leader_profits(index);
        customer.earned = profits[place];
        while (!falling && ++place < reach && uses[order[place]] != Use::kFollower)
            customer.earned = std::max(customer.earned, leads(uses[order[place]]) * profits[place]);
    }
    customer.horizon = place;
    return customer;
}

void PlayState::contribute(int index, Money sign) {
    const Customer& customer = customers_[index];
    const Index* order = market_.order(index);
    const Money* offers = market_.follower_profits(index);
    state_.leader_revenue += sign * customer.earned;
    state_.follower_profit += sign * customer.best;
    if (customer.server >= 0)
        state_.exit_loss[customer.server] += sign * (customer.best - customer.second);
    const bool falling = market_.falling(index);
    for (int place = 0; place < customer.barrier; ++place) {
        const Money gain = offers[place] - customer.best;
        if (gain <= 0 && falling) break;
        state_.entry_gain[order[place]] += sign * std::max<Money>(0, gain);
    }
}

void PlayState::set(int site, Use use) {
    const Use before = state_.uses[site];
    if (before == use || market_.rival[site]) return;
    account(site, -1);
    state_.uses[site] = use;
    account(site, 1);
    for (const Contact& contact : catchments_.of(site)) {
        Customer& customer = customers_[contact.customer];
        if (contact.place > customer.horizon) continue;
        if (!in_journal_[contact.customer]) journal_.emplace_back(contact.customer, customer);
        in_journal_[contact.customer] = true;
        contribute(contact.customer, -1);
        customer = survey(contact.customer);
        contribute(contact.customer, 1);
    }
}

bool PlayState::allows(std::span<const std::pair<int, Use>> changes) const {
    auto [sites, spent] = state_.usage;
    int room = follower_room();
    for (const auto& [site, wanted] : changes) {
        if (!available(spending(site, wanted))) return false;
        const Usage before = usage_of(site, use(site)), after = usage_of(site, wanted);
        spent += after.spent - before.spent;
        sites += after.sites - before.sites;
        if (!market_.rival[site])
            room -= (wanted == Use::kFollower) - (use(site) == Use::kFollower);
    }
    return spent <= market_.leader_budget && sites <= market_.leader_limit && room >= 0;
}

void PlayState::mark() {
    marked_ = state_;
    for (const auto& [index, customer] : journal_) in_journal_[index] = false;
    journal_.clear();
}

void PlayState::undo() {
    state_ = marked_;
    for (const auto& [index, customer] : journal_) {
        customers_[index] = customer;
        in_journal_[index] = false;
    }
    journal_.clear();
}

bool PlayState::only_grown() const {
    return std::ranges::equal(marked_.uses, state_.uses, [](Use before, Use now) {
        return before == now || (before == Use::kEmpty && leads(now));
    });
}

Play PlayState::play() const {
    Play play = moves_of(market_, state_.uses);
    settle(market_, play);
    return play;
}

std::uint64_t hash_of(const Plan& plan) {
    std::uint64_t hash = 0;
    for (const int site : plan.open) hash ^= opening_key(site);
    for (const int site : plan.protected_sites) hash ^= protection_key(site);
    return hash;
}

}  // namespace unfairloc::leader

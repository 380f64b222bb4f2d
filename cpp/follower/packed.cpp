#include "follower/packed.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace unfairloc::follower {
namespace {

// A byte for each of the first four gates and offers. Customers who agree in these mostly share
// their other offers too.
std::uint64_t likeness(const Problem& problem, int customer) {
    const Problem::Stage* first = &problem.stages[problem.first_stage[customer]];
    const int stages = problem.first_stage[customer + 1] - problem.first_stage[customer];
    std::uint64_t key = 0;
    for (int at = 1; at <= 4; ++at)
        key = key << 8 | (at < stages ? (first[at].gate - problem.openings) & 255 : 0);
    for (int at = first->begin; at < first->begin + 4; ++at)
        key = key << 8 | (at < first[stages].begin ? problem.offers[at].variable & 255 : 0);
    return key;
}

// The offers of a stage, less the one of a site that is open already, which comes last.
std::span<const Problem::Offer> free_offers(const Problem& problem, int at) {
    const Problem::Stage* stage = &problem.stages[at];
    return {problem.offers.data() + stage->begin,
            problem.offers.data() + stage[1].begin - (stage->floor > 0)};
}

}  // namespace

void Packer::assign_lanes(const Problem& problem, int depth, PackedProblem& packed) {
    const int customers = packed.customers = problem.customers();
    order_.resize(customers);
    for (int customer = 0; customer < customers; ++customer)
        order_[customer] = {likeness(problem, customer), customer};
    std::ranges::sort(order_);
    packed.batches.clear();
    stage_of_.clear();
    last_slots_.clear();
    for (int at = 0; at < customers; at += kLanes) {
        const int first = static_cast<int>(stage_of_.size());
        for (int lane = 0; lane < std::min(kLanes, customers - at); ++lane) {
            const int* const stages = &problem.first_stage[order_[at + lane].second];
            const int rows = std::min(depth, stages[1] - stages[0]);
            while (std::ssize(stage_of_) < first + rows * kLanes) stage_of_.push_back(-1);
            for (int row = 0; row < rows; ++row)
                stage_of_[first + row * kLanes + lane] = stages[0] + row;
            if (rows < stages[1] - stages[0])
                last_slots_.push_back(first + (rows - 1) * kLanes + lane);
        }
        packed.batches.push_back({first, static_cast<int>(stage_of_.size())});
    }
    packed.rows = static_cast<int>(stage_of_.size()) / kLanes;
}

void Packer::pack(const Problem& problem, PackedProblem& packed, int depth) {
    static_cast<FreeMoves&>(packed) = problem;
    assign_lanes(problem, depth, packed);
    const int slots = packed.rows * kLanes;
    for (auto* amounts : {&packed.ceiling, &packed.floor, &packed.price}) amounts->assign(slots, 0);
    packed.gate.assign(slots, FreeMoves::kAlways);
    const auto starts_tile = [&](int opening, int slot) {
        return std::exchange(last_row_[opening], slot / kLanes) != slot / kLanes;
    };

    std::vector<int>& first_tile = packed.first_tile;
    first_tile.assign(problem.openings + 2, 0);
    last_row_.assign(problem.openings + 1, -1);
    for (int slot = 0; slot < slots; ++slot) {
        if (stage_of_[slot] < 0) continue;
        const Problem::Stage& stage = problem.stages[stage_of_[slot]];
        packed.ceiling[slot] = double(stage.ceiling);
        packed.floor[slot] = double(stage.floor);
        packed.price[slot] = double(stage.price);
        packed.gate[slot] = stage.gate;
        for (const auto [profit, opening] : free_offers(problem, stage_of_[slot]))
            first_tile[opening + 1] += starts_tile(opening, slot);
    }
    for (const int slot : last_slots_) packed.floor[slot] = packed.ceiling[slot];
    std::partial_sum(first_tile.begin(), first_tile.end(), first_tile.begin());

    packed.tile_row.resize(first_tile.back());
    packed.offers.assign(std::size_t(first_tile.back()) * kLanes, PackedProblem::kNoOffer);
    next_tile_ = first_tile;
    std::ranges::fill(last_row_, -1);
    for (int slot = 0; slot < slots; ++slot) {
        if (stage_of_[slot] < 0) continue;
        for (const auto [profit, opening] : free_offers(problem, stage_of_[slot])) {
            const std::size_t tile = (next_tile_[opening] += starts_tile(opening, slot)) - 1;
            packed.tile_row[tile] = slot - slot % kLanes;
            packed.offers[tile * kLanes + slot % kLanes] = double(profit);
        }
    }
}

void Packer::copy_prices(const PackedProblem& packed, Problem& problem) const {
    for (int at = 0; at < problem.size(); ++at)
        problem.variables[at].share = packed.variables[at].share;
    for (int slot = 0; slot < packed.slots(); ++slot) {
        if (const int stage = stage_of_[slot]; stage >= 0)
            problem.stages[stage].price = Money(std::min(packed.price[slot], packed.ceiling[slot]));
    }
}

}  // namespace unfairloc::follower

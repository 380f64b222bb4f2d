// A solution and its multipliers, handed from a node to its children. Entries are named by
// customer, place and row key, because the children number their columns differently. The solver's
// bound holds for any start, so a warm start may be dropped to save memory.
#pragma once

#include <array>
#include <utility>

#include "leader/deviation.hpp"
#include "leader/proof/flow_network.hpp"

namespace unfairloc::leader {

// Where a node's relaxation stood when it was split, in terms that its children understand.
// It only saves work.
struct WarmStart {
    using Lanes = std::array<float, FlowNetwork::kWidth>;
    struct Fork {
        int customer, place;
        Lanes flows, caps;
        float passing;  // what its empty lane earns further on
    };
    struct Extra {
        int site, key;
        float value, cap;

        std::pair<int, int> order() const { return {key, site}; }
    };

    std::vector<Lanes> sites;
    std::vector<Fork> forks;
    std::vector<Extra> extras;                          // by their order
    std::vector<std::pair<std::uint64_t, float>> rows;  // the multipliers above 0, sorted by key
    Deviations cuts;                                    // those that bind

    float multiplier(std::uint64_t key) const;
    const Extra* extra(int key, int site) const;
    float protection(int site) const;
    std::size_t bytes() const;  // without the forks
    void check(const Market& market) const;

    void fields(auto& archive) { archive(sites, forks, extras, rows, cuts); }
};

}  // namespace unfairloc::leader

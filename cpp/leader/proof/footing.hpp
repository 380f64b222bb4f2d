#pragma once

#include <array>
#include <utility>

#include "leader/proof/forest.hpp"

namespace unfairloc::leader {

// Where a subtree's relaxation stood when it was split, in terms that its children understand.
struct Footing {
    using Lanes = std::array<float, Forest::kWidth>;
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

    float multiplier(std::uint64_t key) const;
    const Extra* extra(int key, int site) const;
    float shield(int site) const;
    std::size_t bytes() const;  // without the forks
};

}  // namespace unfairloc::leader

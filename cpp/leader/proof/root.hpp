// Solves the relaxation of a large subproblem's root thoroughly and in slices, since both the tree
// and the blocks start from it. No use is ruled out by an incumbent here, so the result stays valid
// whichever plans are found later, and a checkpoint can keep it.
#pragma once

#include "leader/incumbent.hpp"
#include "leader/proof/relaxation.hpp"

namespace unfairloc::leader {

// A root relaxation taken apart. The play that the tree keeps earns at most `bound` less a sum of
// slacks, one for each site, fork and row, and none of them is negative. Here they are negated.
struct Slacks {
    using Lanes = std::array<double, kLanes>;

    struct Fork {
        int customer, place, site;  // as in the network, whose columns the rows refer to
        unsigned lanes;
        Lanes surplus;
    };
    struct Row {
        int site;  // of a single move, or -1
        Deviation deviation;
        std::vector<std::pair<int, double>> terms;  // column, and multiplier times coefficient

        void fields(auto& archive) { archive(site, deviation, terms); }
    };

    Money bound = 0;
    Domains domains;
    std::vector<Lanes> sites;
    std::vector<Fork> forks;
    std::vector<Row> rows;

    void check(const Market& market) const;

    void fields(auto& archive) { archive(bound, domains, sites, forks, rows); }
};

// A root between two slices.
struct RootState {
    Node node;
    int rounds = 0;                // of separation
    bool ignore_limits = false;    // the Leader's, whose rows no block could take
    std::optional<Slacks> slacks;  // once it is solved

    void fields(auto& archive) { archive(node, rounds, ignore_limits, slacks); }
};

// Solves the root by rounds of separation. Its domains are
// narrowed by the rows alone, never by a plan to beat.
Report relax_root(const Subproblem& subproblem, const Params& params, RootState& state,
                  std::int64_t work, Deadline& deadline);

}  // namespace unfairloc::leader

// Finds outcomes for a customer that no optimal response allows. For example, if a customer reaches
// a Leader's store only by passing an empty site, then so do its neighbours with the same order. If
// together they would pay for the Follower to open that site, none of them can end there. The test
// is made in integers. See "Probing and rounding" in docs/algorithms.md.
#pragma once

#include "leader/proof/flow_network.hpp"

namespace unfairloc::leader {

// Probing on the knapsack of a single move. Its items are the ways in which a walk can end with the
// Leader, each with what the move then gains. If one ending occurs, so does every other that passes
// only sites that it passes, and ends at the same site or surely with the Leader. An ending whose
// implied items overfill the knapsack cannot occur: at the root that is the paper's Lemma 1.
class Probing {
  public:
    struct Item {
        int column, list;      // that of its site, or that of the sure endings
        std::uint64_t passed;  // a bit for each undecided site
        Money amount;
        int next;  // in its list
    };

    explicit Probing(int sites) : heads_(sites + 1, -1), bits_(sites) {}

    // The move gains `amount` if the walk ends with the Leader at a step from `first` to `last`.
    void add(std::span<const FlowNetwork::Step> walk, std::size_t first, std::size_t last,
             Money amount);

    // Appends the items that cannot occur, and empties the knapsack.
    void probe(Money capacity, std::vector<Item>& impossible);

  private:
    std::uint64_t bit_of(int site);
    Money implied(const Item& item, int list) const;

    std::vector<Item> items_;
    std::vector<int> heads_, item_of_column_, numbered_;
    std::vector<std::uint64_t> bits_;
};

}  // namespace unfairloc::leader

// The neighbourhood of the annealer: small random changes to a plan, mostly among sites that share
// customers. The Surrogate checks each against the Leader's limits before it is made.
#pragma once

#include "leader/search/surrogate.hpp"
#include "model/random.hpp"

namespace unfairloc::leader {

// Draws the Leader's moves: add, drop, shift, split, merge, protect.
class MoveGenerator {
  public:
    MoveGenerator(const Market& market, const Catchments& catchments, const PlayState& state,
                  Random& random);

    // Moves start at these sites from now on.
    void focus(std::span<const int> sites) { focus_.assign(sites.begin(), sites.end()); }

    int focus_size() const { return static_cast<int>(focus_.size()); }

    // May be empty, or break a limit.
    const Changes& draw();

    // A legal play on which the Leader has about `density` of the sites, as limits allow.
    std::vector<Use> scatter(double density);

  private:
    int held_site();
    int site_near(int site);
    void add(int site, bool protect);
    void drop(int site);
    bool changing(int site) const;

    const Market& market_;
    const Catchments& catchments_;
    const PlayState& play_;
    Random& random_;
    Sites focus_;
    bool protection_;
    Changes changes_;
};

}  // namespace unfairloc::leader

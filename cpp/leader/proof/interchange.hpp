// A quick search for a good set of the Follower's sites against a fractional plan. The cut for the
// set that it finds is written exactly elsewhere, and is valid for any set, so rounding here can
// only make a cut weaker.
#pragma once

#include "leader/deviation.hpp"

namespace unfairloc::leader {

// Separates cuts under the Follower's limit, where no local deviation has room. It exchanges the
// Follower's sites while that gains against the Leader's fractional shares, by Whitaker's fast
// interchange. It only proposes.
class Interchange {
  public:
    explicit Interchange(const Market& market) : market_(market) {}

    // Each site's share keeps that much of a customer from the sites behind it, and `own` times
    // as much from a Follower on the site itself.
    void set_shares(const std::vector<float>& blocking, float own = 1);

    // The same, but for the sites that are worth closing for these openings.
    void set_shares_against(std::vector<float> leading, const Sites& opened);

    void improve(Sites& opened, int most_exchanges);

    std::int64_t work() const { return work_; }

  private:
    struct Offer {
        int site;
        float amount;
    };

    void count_offers(int spare);
    bool exchange(Sites& opened);

    const Market& market_;
    std::vector<Offer> offers_;
    std::vector<std::size_t> starts_;  // by customer
    std::vector<int> slot_, own_;
    std::vector<float> costs_, gain_, loss_, regained_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

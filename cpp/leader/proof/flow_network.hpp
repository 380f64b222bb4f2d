// The variables of the flow relaxation, in which customers are flows that walk down their orders.
// Every play is a solution in zeros and ones that earns at least its true profit, which is why the
// relaxation gives a bound. See "The relaxation" in docs/algorithms.md.
#pragma once

#include <span>

#include "leader/catchments.hpp"
#include "leader/proof/domains.hpp"

namespace unfairloc::leader {

// The columns of a node's linear relaxation.
//
// A customer walks down its order until it meets an open site. Each undecided site on the way is a
// fork, where its flow splits into three lanes: on past an empty site, to the Follower, to the
// Leader. No lane carries more than the site's own share in it. A first fork is the site itself.
// The flow that passes a set of sites is the same in whichever order it meets them, so such lanes
// are equal, and customers who have passed the same set share their forks from there on.
class FlowNetwork {
  public:
    static constexpr int kWidth = 4;  // columns in a group: three lanes, padded for vector code
    static constexpr int kNoSite = -1;
    static constexpr int kUsualDepth = 7;  // forks on a walk, before it is cut short

    // Groups 0 ... sites - 1 are the sites. Group `sites` stands in where there is no site: its
    // first column is always 1. The forks follow, parents first.
    struct Fork {
        int site;    // kNoSite where a long walk is cut short and may end with either party
        int inflow;  // a column
        int onward;  // its own empty lane, or the earlier one that it equals
        unsigned lanes;
        int customer, place;  // one of its visits, which identifies it in other nodes
    };
    struct Step {
        int place;
        int site;  // kNoSite past the customer's reach, or where the walk is cut short
        unsigned lanes;
        int column;           // of the first lane; with a single lane, of the flow that arrives
        Money most_follower;  // what the Follower can earn, at most, if the walk ends here with it

        bool forks() const { return lanes & (lanes - 1); }
        int column_of(int lane) const { return forks() ? column + lane : column; }
    };

    explicit FlowNetwork(const Market& market);

    void build(const Domains& domains);

    int one() const { return kWidth * market_.sites(); }
    int first_fork() const { return market_.sites() + 1; }
    int columns() const { return kWidth * (first_fork() + static_cast<int>(forks_.size())); }
    const std::vector<Fork>& forks() const { return forks_; }

    // The last step has no empty lane.
    std::span<const Step> walk(int customer) const {
        return {steps_.data() + first_step_[customer], steps_.data() + first_step_[customer + 1]};
    }

    // No site past this place can serve the customer for the Follower, or keep it from doing so.
    int horizon(int customer) const { return horizon_[customer]; }

    // The most forks on one walk, and whether most of them are expected to be passed.
    int depth() const { return depth_; }
    bool spare_sites() const { return spare_sites_; }

    // The value of the customers who pass through each group.
    const std::vector<float>& weights() const { return weights_; }

    // The column of a site's lane. A site with a single lane is always in it.
    int site_column(int site, int lane) const { return kWidth * site + lane; }

  private:
    struct Group {
        int first_child = -1, next_sibling = -1;
        std::uint64_t passed = 0;  // a hash of the sites up to its own
    };

    int fork_below(int inflow, int site, unsigned lanes, int customer, int place, int depth);
    bool passes_walk(int group, int count) const;
    void add_walk(const Domains& domains, int customer);
    void bound_follower(const Domains& domains, int customer);

    const Market& market_;
    const bool spare_sites_;
    int most_forks_, depth_ = 0;
    std::vector<float> values_;
    std::vector<Fork> forks_;
    std::vector<Group> groups_;
    std::vector<int> sets_;  // a hash table of groups, by the sites passed
    std::vector<std::uint8_t> on_walk_;
    std::vector<Step> steps_;
    std::vector<int> first_step_, horizon_;
    std::vector<float> weights_;
};

}  // namespace unfairloc::leader

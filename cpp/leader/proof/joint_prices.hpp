// The multipliers of the joint-profit bound, and the first-order method that improves them. The
// bound is valid for any multipliers and is computed elsewhere, so this works in single precision
// and on the promising sites only.
#pragma once

#include "leader/catchments.hpp"

namespace unfairloc::leader {

// What a node leaves open. A move is a site of the Leader's, or, from `sites` on, of the
// Follower's.
struct OpenMoves {
    // Where a customer's walk ends if no move is made.
    struct Ending {
        int place;
        double profit;  // of the party that is there
        double rivals;  // the same if that is the Follower, and otherwise 0
    };

    std::vector<Ending> endings;  // by customer
    std::vector<double> costs;    // by move; infinite if it is not open
    std::vector<std::uint8_t> limited;
    int room[2];    // for the Leader's limited moves, and for the Follower's
    double budget;  // for the first; 0 if there is none to keep
};

// A response that the Follower could make, and its weight in a mixture of them.
struct WeightedResponse {
    Sites opened;
    float weight = 0;
    double gain = 0;                // over opening nothing, against the node's sure sites
    std::vector<Contact> won = {};  // the customers of its new stores
};

// Takes primal-dual steps on the moves' shares, the customers' prices and the responses' weights.
// The prices carry over from one node to the next.
class JointPrices {
  public:
    explicit JointPrices(const Market& market);

    // Only the moves marked in `chosen` get a share. `scale` is about what a good move gains.
    void improve(const OpenMoves& moves, const std::vector<std::uint8_t>& chosen, float scale,
                 std::vector<WeightedResponse>& responses, int steps);

    std::int64_t work() const { return work_; }

    std::vector<float> shares;  // by move
    // By customer, and never negative: on what it adds to the joint profit, and on what the
    // Leader's sites keep it from paying the responses.
    std::vector<float> joint, blocked;
    float budget = 0;  // on each unit of the Leader's budget, and never negative

  private:
    // For each of some customers, its moves by falling amount.
    struct Offers {
        struct Offer {
            int move;
            float amount;
        };
        std::vector<int> customers, starts;
        std::vector<Offer> offers;

        void clear() { customers.clear(), offers.clear(), starts.assign(1, 0); }
        void end(int customer);
    };
    // The Leader's moves from `first` up to `behind` would keep a customer from a response's store.
    struct Stake {
        int first, behind, end;
        float amount, rivals;
    };

    void list_offers(const OpenMoves& moves, const std::vector<std::uint8_t>& chosen,
                     const std::vector<WeightedResponse>& responses);
    void list_stakes(const OpenMoves& moves, const std::vector<WeightedResponse>& responses);
    void weigh(const OpenMoves& moves, const std::vector<WeightedResponse>& responses);
    void step_prices(const Offers& list, std::vector<float>& prices);
    void step_weights(std::vector<WeightedResponse>& responses, float step);
    void keep_budget(const OpenMoves& moves, float step);
    void step_shares(const OpenMoves& moves, float step);

    const Market& market_;
    Offers joint_, blocked_;
    std::vector<int> places_, rows_;  // of each offer in `blocked_`, and of each customer there
    std::vector<std::vector<Stake>> stakes_;  // by response
    std::vector<int> moves_[3];               // the chosen: each party's limited, and the others
    std::vector<float> ahead_, credits_;      // by move; the first are the shares, extrapolated
    std::vector<float> sums_, values_, trial_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

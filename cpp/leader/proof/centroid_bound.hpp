#pragma once

#include <functional>
#include <memory>

#include "leader/proof/node_queue.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Where the Follower opens for free, and a customer earns it the same at every site and the Leader
// no more, the Leader earns at most what the Follower leaves. Each response met so far then caps
// every plan by the customers that it covers: those who like one of its sites at least as well as
// the response's. A site covers no more beside further ones, which caps partial plans too.
class CentroidBound {
  public:
    // Takes a plan that no known response caps, and returns false to stop.
    using Survivor = std::function<bool(const Plan&)>;

    // The rule is the tree's only bound on nodes with room for at most so many more sites.
    static constexpr int kMostRoom = 6;

    // Nothing unless the rule holds in this market, and can pay.
    static std::unique_ptr<CentroidBound> of(const Market& market, std::vector<Sites>& known);

    // It starts from the `known` responses, and leaves the most useful ones there.
    CentroidBound(const Market& market, std::vector<Sites>& known);
    ~CentroidBound();

    void learn(const Sites& opened);

    // Lowers the node's bound, and bars the Leader from the sites with which no plan earns
    // `needed`. Returns the most promising undecided site, or -1 if there is none.
    int narrow(Node& node, Money needed);

    // Passes on every plan of the node that may earn `needed`. Returns whether it finished.
    bool exhaust(const Node& node, Money needed, const Survivor& survivor, Deadline& deadline);

    std::int64_t work() const { return work_; }

  private:
    using Word = std::uint64_t;
    using Gains = std::vector<std::pair<Money, int>>;  // of candidate sites

    struct Response {
        Sites opened;
        std::vector<Word> covers;  // by site, a set of customers
    };
    struct Cap {
        Money own;    // on the plan as it is
        Money bound;  // on it and all that extend it
        Gains gains;  // under the response that gave the bound, falling
        Money base;   // and that response's cap on the plan
    };

    Money weight(const Word* set, const Word* without) const;
    Cap cap(const Sites& plan, Sites candidates, Money needed);
    bool extend(Sites& plan, const Sites& candidates, Money needed, const Survivor& survivor,
                Deadline& deadline);
    Sites candidates_of(const Node& node) const;

    const Market& market_;
    std::vector<Sites>& known_;
    const std::size_t words_;
    std::vector<Money> weights_;       // of each value of each byte of a set
    std::vector<Response> responses_;  // those that last cut something off first
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

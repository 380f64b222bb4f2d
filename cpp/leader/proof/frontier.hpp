#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>

#include "leader/proof/deviations.hpp"
#include "leader/proof/footing.hpp"

namespace unfairloc::leader {

// What a subtree passes on to its children. It only saves work. The footing's forks are most of its
// size, and are left out while those of all trees in the process fill their budget.
struct Inheritance {
    Inheritance(Footing reached, Deviations binding);
    Inheritance(const Inheritance&) = delete;
    ~Inheritance();

    Footing footing;
    Deviations deviations;
};

struct Subtree {
    Domains domains;
    Money bound = 0;  // on the profit of its plans
    std::shared_ptr<const Inheritance> inheritance;
    int choice = -1;     // the branch that made it, for the branching statistics
    float surprise = 0;  // how far that branch lay from its parent's solution
};

// The subtrees that no thread has finished with. Safe to share.
//
// It hands out the highest bound first, so that the overall bound falls steadily. Once it is full
// it hands out the newest first, which keeps it from growing by more than the tree is deep.
class Frontier {
  public:
    using Ticket = std::uint64_t;

    void add(Subtree subtree);

    // The subtree stays on the books until `finish`. Waits briefly if other threads may add one.
    std::optional<std::pair<Ticket, Subtree>> take();

    // Replaces a subtree by what is left of it. `discarded` bounds the plans that were cut off.
    void finish(Ticket ticket, std::vector<Subtree> rest, Money discarded);

    bool empty() const;

    // No plan that this frontier was ever responsible for earns more, unless it has been recorded.
    Money bound() const;

    // The bound on what was cut off, and every unfinished subtree.
    std::pair<Money, std::vector<Subtree>> snapshot() const;

  private:
    void insert(Subtree subtree);

    mutable std::mutex mutex_;
    std::condition_variable changed_;
    Ticket next_ = 0;
    std::map<Ticket, Subtree> waiting_, taken_;
    std::set<std::pair<Money, Ticket>> by_bound_;
    std::size_t bytes_ = 0;
    Money discarded_ = -kUnavailable;
};

}  // namespace unfairloc::leader

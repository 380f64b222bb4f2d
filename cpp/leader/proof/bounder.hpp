#pragma once

#include "leader/proof/frontier.hpp"
#include "leader/proof/separation.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// A deviation that has paid before. The longer it has failed since, the longer it rests.
struct Lesson {
    Deviation deviation;
    int misses = 0, rest = 0;
};

// Tightens one subtree at a time: its domains by the Follower's optimality, its bound by the
// linear relaxation.
class Bounder {
  public:
    // It bounds the `stakes`, if there are any, and otherwise the Leader's profit.
    Bounder(const Market& market, const Catchments& catchments, Deadline& deadline,
            const Stakes* stakes, std::uint64_t seed);

    // Narrows the domains by the rows alone, and leaves the program built for them. Returns false
    // if no pessimistic play fits.
    bool propagate(Subtree& subtree);

    // After `propagate`: lowers the bound, and rules out the uses that cannot earn `needed`.
    // Returns a bound on what that ruled out. The subtree's inheritance becomes this solution.
    Money relax(Subtree& subtree, Money needed);

    // The steps of which `relax` is made: start from the subtree's inheritance; iterate, lower its
    // bound and return the present one; add violated rows; leave the solution to its children.
    void begin(const Subtree& subtree);
    Money sweep(int sweeps, Subtree& subtree);
    bool separate(bool thorough);
    void bequeath(Subtree& subtree) const;

    const Program& program() const { return program_; }
    const Sweeper& sweeper() const { return sweeper_; }
    const auto& written() const { return written_; }

    // What `better` does otherwise than `expected`, to be tried against later subtrees.
    void learn(const Play& expected, const Play& better);

    std::int64_t work() const { return work_ + sweeper_.work() + separator_.work(); }

    std::vector<Lesson> lessons;

  private:
    void remember(Deviation deviation);
    bool retry(Deviation& deviation, double worthwhile);
    bool write_rows(const Inheritance* inheritance, Domains& narrowed);
    std::vector<Separator::Proposal> propose_raids(bool thorough);
    bool add_if_violated(Deviation deviation, double worthwhile);
    void read_shares();
    Money narrow(Domains& domains, double bound, Money needed) const;

    const Market& market_;
    const Catchments& catchments_;
    Deadline& deadline_;
    Domains domains_;  // those that the program was built for
    Program program_;
    DeviationWriter writer_;
    Sweeper sweeper_;
    Separator separator_;
    std::vector<std::pair<int, std::shared_ptr<const Deviation>>> written_;  // with their rows
    std::vector<float> leading_;
    Random random_;
    double bound_ = 0;  // the last one
    std::int64_t work_ = 0, thorough_work_ = 0;
};

}  // namespace unfairloc::leader

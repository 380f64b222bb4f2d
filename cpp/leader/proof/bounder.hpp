#pragma once

#include "leader/proof/frontier.hpp"
#include "leader/proof/separation.hpp"
#include "leader/raid.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Tightens one subtree at a time: its domains by the Follower's optimality, its bound by the
// linear relaxation.
class Bounder {
  public:
    Bounder(const Market& market, const Catchments& catchments, Deadline& deadline);

    // Narrows the domains by the rows alone, and leaves the program built for them. Returns false
    // if no pessimistic play fits.
    bool propagate(Subtree& subtree);

    // After `propagate`: lowers the bound, and rules out the uses that cannot earn `needed`.
    // Returns a bound on what that ruled out. The subtree's inheritance becomes this solution.
    Money relax(Subtree& subtree, Money needed);

    // Responses to try against later subtrees.
    void remember(const RaidList& raids);

    std::int64_t work() const { return work_ + sweeper_.work(); }

  private:
    struct Remembered {
        std::shared_ptr<const Raid> raid;
        int misses = 0, rest = 0;
    };

    bool write_rows(const Inheritance* inheritance, Domains& narrowed);
    bool separate(double worthwhile);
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
    std::vector<Remembered> pool_;
    std::vector<float> leading_;
    std::int64_t work_ = 0;
};

}  // namespace unfairloc::leader

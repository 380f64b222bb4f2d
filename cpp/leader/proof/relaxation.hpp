// All that is done to one node short of branching: write its program, rule out the uses that a row
// forbids, solve, and add violated cuts. A use is also ruled out if taking it would bring the bound
// below what is needed. Each step keeps the one optimal play that the tree is looking for.
#pragma once

#include "leader/params.hpp"
#include "leader/proof/interchange.hpp"
#include "leader/proof/node_queue.hpp"
#include "leader/proof/separation.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Tightens one node at a time: its domains by the Follower's optimality, its bound by the
// linear relaxation.
class NodeRelaxation {
  public:
    // It bounds a block's objective, or else the Leader's profit. It tries the cuts of the pool,
    // and adds to them.
    NodeRelaxation(const Subproblem& subproblem, const Params& params, CutPool& pool,
                   std::uint64_t seed, Deadline& deadline);

    // Narrows the domains by the rows alone, and leaves the program built for them. Returns false
    // if no pessimistic play fits.
    bool propagate(Node& node);

    // After `propagate`: lowers the bound, and rules out the uses that cannot earn `needed`.
    // The node's warm start becomes this solution.
    void relax(Node& node, Money needed);

    // The steps of which `relax` is made: start from the node's warm start; iterate, lower its
    // bound and return the present one; add violated rows; leave the solution to its children.
    void begin(const Node& node, bool ignore_limits = false);
    Money sweep(int sweeps, Node& node);
    bool separate(bool thorough);
    void keep_warm_start(Node& node) const;

    // Adds the cut of going over to this response wherever the market has a site's customers, if
    // it is violated at all. Separation overlooks a response that gains only a little.
    bool cut_by(const Play& response);

    const Program& program() const { return program_; }
    const ProximalLpSolver& lp() const { return lp_; }
    const RuleCounts& counts() const { return writer_.counts(); }
    const auto& written() const { return written_; }

    // What `better` does otherwise than `expected`, to be tried against later nodes.
    void learn(const Play& expected, const Play& better);

    std::int64_t work() const {
        return work_ + lp_.work() + separator_.work() + interchange_.work();
    }

  private:
    bool retry(Deviation& deviation, double worthwhile);
    int exchange_responses(const Deviations& binding, double worthwhile);
    bool write_rows(const WarmStart* start, Domains& narrowed);
    std::vector<Separator::Proposal> propose_deviations(const Deviations& binding, bool thorough,
                                                        double worthwhile);
    Deviations binding_cuts() const;
    Sites area_of(const Deviation& deviation);
    bool add_if_violated(Deviation deviation, double worthwhile);
    void read_shares();
    void narrow(Domains& domains, double bound, Money needed) const;

    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    CutPool& pool_;
    Deadline& deadline_;
    Domains domains_;  // those that the program was built for
    Program program_;
    CutWriter writer_;
    ProximalLpSolver lp_;
    Separator separator_;
    Interchange interchange_;
    std::vector<std::pair<int, std::shared_ptr<const Deviation>>> written_;  // with their rows
    std::vector<float> leading_;
    Random random_;
    const bool closes_for_rival_;  // some deviations need no room under the Follower's limit
    double bound_ = 0;             // the last one
    std::int64_t work_ = 0, thorough_work_ = 0;
};

}  // namespace unfairloc::leader

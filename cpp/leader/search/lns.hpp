// The search for markets that are too large to anneal whole. Markets are local, so a change in one
// neighbourhood can be judged there with the rest of the play frozen. That judgement can miss a
// distant reply of the Follower's, so only an exact response to the whole plan makes an incumbent.
#pragma once

#include "leader/deviation.hpp"
#include "leader/incumbent.hpp"
#include "leader/params.hpp"
#include "leader/search/subgame.hpp"
#include "leader/subproblem.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Throws std::invalid_argument for counts of moves or work whose sums could overflow.
void check_counts(std::initializer_list<std::int64_t> counts);

struct LnsState {
    std::optional<Play> current;  // settled; exact only as far as its windows were checked
    std::vector<int> visits;      // by site
    std::int64_t moves = 0;
    double discount = 1;                // on the Leader's revenue in windows, while a limit binds
    double subsidy = 0, fading = 0;     // a share of the revenue, and what it loses with each move
    double check_roots = 3.5;           // the Follower's work in a window's check
    std::int64_t certificate_work = 0;  // what the last exact value of the whole plan took
    std::int64_t failed_certificates = 0;

    // In a dense market the Follower's problem does not fall apart, and each response that is
    // nearly optimal multiplies its work. Only changes that are checked without branching are kept.
    bool dense = false;

    void check(const Market& market) const;

    void fields(auto& archive) {
        archive(current, visits, moves, discount, subsidy, fading, check_roots, certificate_work,
                failed_certificates, dense);
    }
};

// Large neighbourhood search: improves a play one window at a time. The game in the window is
// annealed; the Follower answers the result exactly in a wider one; and now and then it answers the
// whole plan, which alone makes an incumbent.
class Lns {
  public:
    // The report must have an exact play. What the Follower's answers teach goes to `cuts`.
    Lns(const Subproblem& subproblem, const Params& params, LnsState& state, CutPool& cuts,
        Report& report, Deadline& deadline);

    // Goes to the best exact play.
    void restart() { go_to(*report_.best); }

    // `earlier_work` is that of the search's earlier slices.
    void improve_window(std::uint64_t seed, std::int64_t earlier_work);

    // Takes over each patch in which the candidate differs and does better.
    void graft(const Play& candidate);

    // Values the present play exactly, if it looks better than the best.
    void certify(std::int64_t earlier_work);

  private:
    int draw_centre(Random& random);
    Changes anneal_window(int centre, Money setback, Random& random);
    void attempt(const Changes& changes, Money setback, double weight, double roots,
                 Random& random);
    void commit(const Changes& changes);
    void go_to(const Play& play);
    bool crowded() const;
    double revenue_weight() const;

    const Market& market_;
    const Catchments& catchments_;
    const Params& params_;
    LnsState& state_;
    CutPool& cuts_;
    Report& report_;
    Deadline& deadline_;
    double scale_;  // what a site is worth
    std::vector<Use> uses_;
    std::int64_t certified_at_ = 0;  // the report's work then
};

}  // namespace unfairloc::leader

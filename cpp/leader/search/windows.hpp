#pragma once

#include <mutex>
#include <optional>

#include "leader/records.hpp"
#include "leader/search/subgame.hpp"
#include "model/deadline.hpp"

namespace unfairloc::leader {

// Improves a play of a large market one window at a time. A walk anneals the game in the window;
// the Follower answers the result exactly in a wider one; and now and then it answers the whole
// plan, which alone makes a record.
class WindowSearch {
  public:
    // Starts from the best play on record, which must exist. In a tangled market the Follower's
    // problem is slow and stays in one piece, so that doubts anywhere in a plan multiply: only
    // changes that leave it none are kept.
    WindowSearch(const Market& market, const Catchments& catchments, Records& records, int threads,
                 bool tangled = false);

    // Makes about so many moves. If the deadline has no time limit, what it finds depends on the
    // seed alone.
    void run(std::uint64_t seed, std::int64_t moves, Deadline& deadline);

    // Takes over each patch in which the donor differs and does better.
    void graft(const Play& donor, Deadline& deadline);

  private:
    struct Window {
        std::vector<Use> uses;  // of the whole market, when the window was drawn
        int centre;
        double effort, discount;
        Random random;
        Money setback = 0;  // what its changes may lose
        Changes changes = {};
    };

    Window draw(std::uint64_t seed);
    void rework(Window& window, Deadline& deadline);
    void attempt(Window& window, Deadline& deadline);
    bool commit(const Changes& changes, const Sites& checked, const std::vector<Use>& seen);
    void certify_if_due(Deadline& deadline);
    void certify(int threads, Deadline& deadline);
    void go_to(const Play& play);
    bool crowded() const;

    const Market& market_;
    const Catchments& catchments_;
    Records& records_;
    const int threads_;
    const bool tangled_;
    double scale_;                       // what a site is worth
    double seconds_ = Deadline::kNever;  // that the present run began with
    std::atomic<double> check_glances_;
    std::atomic<std::int64_t> moves_ = 0;
    std::atomic<double> certifying_seconds_ = 0;  // the last time

    std::mutex mutex_;  // guards the rest
    std::vector<Use> uses_;
    Money value_ = 0;  // of those uses, if the Follower has nothing better
    std::vector<int> visits_;
    double discount_ = 1;
    std::int64_t next_certificate_ = 0, patience_;  // in moves, and in the Follower's work
};

}  // namespace unfairloc::leader

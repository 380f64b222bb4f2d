#include "leader/search/valuation.hpp"

#include <cstddef>

#include "follower/responder.hpp"

namespace unfairloc::leader {

Report value_plans(const Market& market, std::vector<Play>& plays, std::int64_t work,
                   Deadline& deadline) {
    Report report;
    follower::Responder responder(market);
    std::size_t answered = 0;
    for (; answered < plays.size() && report.work < work && !deadline.expired(); ++answered) {
        Play& play = plays[answered];
        play = responder.respond_from(play, {work}, deadline);
        report.work += responder.work() + market.pairs();
        if (!play.exact) continue;
        ++report.evaluations;
        report.offer(without_losses(market, play));
    }
    plays.resize(answered);
    return report;
}

}  // namespace unfairloc::leader

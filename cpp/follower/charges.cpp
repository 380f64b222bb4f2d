#include "follower/charges.hpp"

namespace unfairloc::follower {

// A block is a run of stages that only taken gates divide; the customer is served in the first. The
// credits are tight if no taken offer but the server exceeds its price, and no taken gate behind
// the server has a rise.
Money fit_prices(Problem& problem, int customer, const std::vector<std::uint8_t>& taken) {
    Problem::Stage* const first = problem.stages.data() + problem.first_stage[customer];
    Problem::Stage* const end = problem.stages.data() + problem.first_stage[customer + 1];
    const auto offers = [&](const Problem::Stage* stage) {
        return std::span(problem.offers).subspan(stage->begin, stage[1].begin - stage->begin);
    };
    Money pays = 0, paid = 0;
    for (Problem::Stage *block = first, *next; block != end; block = next) {
        Money best = 0, second = 0;
        Problem::Stage* server = block;
        for (next = block; next != end && (next == block || taken[next->gate]); ++next) {
            for (const auto& [profit, variable] : offers(next)) {
                if (!taken[variable]) continue;
                second = std::max(second, std::min(best, profit));
                if (profit > best) best = profit, server = next;
            }
        }
        if (block != first) {
            paid = std::max({paid, best, std::min(block->price, block->ceiling)});
            for (Problem::Stage* stage = block; stage != next; ++stage) stage->price = paid;
            continue;
        }
        pays = best;
        const Money level = std::clamp(server->price, std::max(second, server->floor), best);
        for (Problem::Stage* stage = block; stage != server; ++stage) {
            for (const auto& [profit, variable] : offers(stage))
                paid = std::max(paid, taken[variable] ? profit : 0);
            stage->price = paid = std::clamp(stage->price, paid, level);
        }
        for (Problem::Stage* stage = server; stage != next; ++stage) stage->price = paid = level;
    }
    return pays;
}

}  // namespace unfairloc::follower

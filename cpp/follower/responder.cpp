#include "follower/responder.hpp"

#include <algorithm>
#include <atomic>
#include <stdexcept>

#include "follower/enumerate.hpp"
#include "follower/split/tree.hpp"
#include "model/parallel.hpp"

namespace unfairloc::follower {
namespace {

// Enumeration takes a step, about a nanosecond, for each response and customer.
constexpr double kMostSteps = 5e10;

// As measured by `bench auto`, pruned enumeration beats the tree while enumerating everything would
// read each offer fewer times than this. It skips more with each further opening that is allowed.
constexpr double kReadsAtOneOpening = 150, kReadsGrowth = 4, kMostReads = 3000;

// A market of more sites is solved in cores.
constexpr int kMostSitesWhole = 100;

}  // namespace

Responder::Responder(const Market& market, int threads) : market_(market), threads_(threads) {
    double offers = 0;
    for (int customer = 0; customer < market.customers(); ++customer)
        offers += market.follower_reach(customer);
    double reads = kReadsAtOneOpening;
    for (int room = 1; room < market.follower_limit && reads < kMostReads; ++room)
        reads = std::min(kMostReads, reads * kReadsGrowth);
    responses_per_tree_ = 50 + reads * offers / (market.customers() + 10);
}

// The tree only ever improves on its first response, so that one is checked and valued here,
// whatever the caller believes of it.
void Responder::begin(Play first, std::size_t limit) {
    first.follower_profit = 0;
    if (!first.closed.empty() || !first.opened.empty()) check_moves(market_, first);
    for (int site = 0; site < market_.sites(); ++site) {
        if (market_.rival[site]) set_member(first.opened, site, true);
    }
    if (!first.closed.empty() || !first.opened.empty()) settle(market_, first);
    open_choices(market_, first.plan, choices_);
    work_ = 0;
    shortlist_.reset(&market_, limit);
    shortlist_.offer(first.follower_profit, choices_of(market_, first));
}

Play Responder::report(const Plan& plan, const Choices& response, bool exact, Money bound) const {
    Play play = to_play(market_, plan, response);
    play.exact = exact;
    play.follower_bound = exact ? play.follower_profit : std::max(bound, play.follower_profit);
    return play;
}

bool Responder::search_whole(const Plan& plan, const Choices& choices, WorkLimit work_limit,
                             Deadline& deadline) {
    problem_.build(market_, plan, choices);
    const bool finished = tree_.run(problem_, choices, shortlist_, work_limit, deadline);
    work_ += tree_.work();
    bound_ = tree_.bound();
    return finished;
}

// The cores settle the Follower's profit, and every move outside those in which responses tie.
// Which tie is worst for the Leader is left to the tree over the moves that remain.
bool Responder::search_cores(const Plan& plan, WorkLimit work_limit, Deadline& deadline) {
    if (market_.follower_limited()) return search_whole(plan, choices_, work_limit, deadline);
    Choices choices = choices_;
    if (shortlist_.capacity() == 1) make_free_moves(market_, plan, choices);
    problem_.build(market_, plan, choices);
    const CoreSolution found =
        solve_by_cores(problem_, choices, shortlist_.first(), work_limit, threads_, deadline);
    work_ += found.work;
    shortlist_.offer(found.profit, found.response);
    bound_ = found.bound;
    if (!found.finished) return false;
    const bool finished = shortlist_.capacity() == 1
                              ? break_ties(plan, found, work_limit, deadline)
                              : search_whole(plan, found.optima, work_limit, deadline);
    bound_ = found.profit;
    return finished;
}

// Groups of undecided sites that share no customer add up, for both parties.
bool Responder::break_ties(const Plan& plan, const CoreSolution& found, WorkLimit work_limit,
                           Deadline& deadline) {
    Choices response = found.response;
    shortlist_.reset(&market_, 1);
    shortlist_.offer(found.profit, response);
    for (const Sites& group : undecided_groups(market_, found.optima)) {
        Choices choices = response;
        for (const int site : group) {
            for (const int move : {opening(site), closing(site)})
                choices[move] = found.optima[move];
        }
        if (!search_whole(plan, choices, work_limit, deadline)) return false;
        response = shortlist_.first();
    }
    return true;
}

bool Responder::search(const Plan& plan, WorkLimit work_limit, Deadline& deadline) {
    return market_.sites() > kMostSitesWhole ? search_cores(plan, work_limit, deadline)
                                             : search_whole(plan, choices_, work_limit, deadline);
}

Play Responder::respond(const Plan& plan, Method method, Deadline& deadline) {
    if (market_.split()) return respond_from({plan, {}, {}}, {}, deadline);
    begin({plan, {}, {}}, 1);
    const Pruning pruning = method == Method::kAuto ? Pruning::kOn : Pruning::kOff;
    if (method == Method::kAuto) {
        const bool few =
            count_responses(market_, choices_, responses_per_tree_) <= responses_per_tree_;
        method = few ? Method::kEnumerate : Method::kBranch;
    } else if (method == Method::kEnumerate) {
        const double most = kMostSteps / (market_.customers() + 10);
        if (count_responses(market_, choices_, most) > most)
            throw std::invalid_argument(
                "method: the Follower has too many responses to this plan for \"enumerate\" to "
                "finish; use \"branch\" or \"auto\"");
    }
    if (method == Method::kEnumerate) {
        if (enumerate(market_, plan, choices_, pruning, shortlist_, deadline))
            return report(plan, shortlist_.first(), true, 0);
        // Out of time: the tree's root still gives a bound.
        search_whole(plan, choices_, {.work = 0}, deadline);
        return report(plan, shortlist_.first(), false, bound_);
    }
    const bool exact =
        method == Method::kCores ? search_cores(plan, {}, deadline) : search(plan, {}, deadline);
    return report(plan, shortlist_.first(), exact, bound_);
}

Play Responder::respond_from(const Play& guess, WorkLimit work_limit, Deadline& deadline) {
    if (market_.split()) {
        SplitEffort effort{deadline, work_limit.work};
        const Play play = respond_split(market_, guess, effort);
        work_ = effort.work / 4;
        return play;
    }
    begin(guess, 1);
    const bool exact = search(guess.plan, work_limit, deadline);
    return report(guess.plan, shortlist_.first(), exact, bound_);
}

std::vector<Play> Responder::best_responses(const Plan& plan, std::size_t limit,
                                            Deadline& deadline) {
    if (market_.split()) return best_split_responses(market_, plan, limit, deadline);
    const Play first = respond(plan, Method::kAuto, deadline);
    if (!first.exact) return {first};
    begin(first, limit);
    const bool exact = search(plan, {}, deadline);
    std::vector<Play> plays;
    for (const auto& [revenue, response] : shortlist_.entries())
        plays.push_back(report(plan, response, exact, first.follower_profit));
    return plays;
}

std::optional<Money> Responder::profit_closing(Play guess, int site, Deadline& deadline) {
    if (market_.split()) {
        SplitEffort effort{deadline};
        const Play play = respond_split(market_, guess, effort, site);
        return play.exact ? std::optional(play.follower_profit) : std::nullopt;
    }
    guess.closed.insert(std::ranges::upper_bound(guess.closed, site), site);
    begin(guess, 1);
    choices_[closing(site)] = Choice::kYes;
    if (!search(guess.plan, {}, deadline)) return std::nullopt;
    return shortlist_.profit();
}

std::vector<Play> respond_many(const Market& market, const std::vector<Plan>& plans, int threads,
                               Deadline& deadline) {
    std::vector<Play> plays(plans.size());
    threads = static_cast<int>(std::min<std::size_t>(threads, plans.size()));
    const std::size_t chunk = std::clamp<std::size_t>(plans.size() / (64 * threads + 1), 1, 32);
    std::atomic<std::size_t> next = 0;
    run_parallel(threads, deadline, [&](int) {
        Responder responder(market);
        for (std::size_t at; (at = next.fetch_add(chunk)) < plans.size() && !deadline.expired();) {
            for (const std::size_t end = std::min(at + chunk, plans.size()); at < end; ++at)
                plays[at] = responder.respond(plans[at], Method::kAuto, deadline);
        }
    });
    return plays;
}

}  // namespace unfairloc::follower

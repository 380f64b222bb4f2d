#include "leader/search/walk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <cstdio>

#include "model/tune.hpp"

namespace unfairloc::leader {
namespace {

constexpr int kMovesPerStep = 16;  // between changes of temperature and looks at the clock
constexpr std::size_t kElite = 8;

}  // namespace

Walk::Walk(const Market& market, const Catchments& catchments, const Lore& lore, Records& records,
           std::uint64_t seed, Deadline& deadline)
    : market_(market),
      catchments_(catchments),
      lore_(lore),
      records_(records),
      deadline_(deadline),
      random_(seed),
      archive_(&lore.archive),
      position_(market, catchments, archive_),
      mover_(market, catchments, position_.board(), random_),
      responder_(market),
      record_(lore.record) {
    position_.threats().add(lore.raids);
    Sites all(market.sites());
    std::iota(all.begin(), all.end(), 0);
    mover_.focus(all);
}

bool Walk::can_afford(double share) const {
    return double(exact_work_) <= share * double(position_.work());
}

// Asks the Follower's tree. A contender gets the patience for a proof; any other plan only enough
// to show up the estimate.
void Walk::judge(const Play& guess, bool contender) {
    const std::int64_t glance = std::int64_t(TUNE(S_GLANCE, 300)) * (market_.customers() + market_.sites());
    const std::int64_t proof = 100 * glance + position_.work() / 2;
    const Play answer =
        responder_.respond_from(guess, {contender ? proof : glance, glance}, deadline_);
    exact_work_ += responder_.work() + 10 * market_.customers();
    ++records_.evaluations;
    archive_.add(hash_of(guess.plan), {answer.leader_profit, answer.follower_profit, answer.exact});
    const Play kept = without_losses(market_, answer);
    records_.offer(kept);
    if (answer.exact) record_ = std::max(record_, kept.leader_profit);
    if (TUNE(S_LOG, 0) > 1) std::printf("%.2f judge c=%d n=%zu guess %ld/%ld -> %ld/%ld closed %zu exact %d work %ld\n", deadline_.elapsed(), contender, guess.plan.open.size(), guess.leader_profit, guess.follower_profit, answer.leader_profit, answer.follower_profit, answer.closed.size(), answer.exact, responder_.work());

    const bool confirmed = answer.leader_profit == guess.leader_profit &&
                           answer.follower_profit == guess.follower_profit;
    if (confirmed && contender && !answer.exact) records_.suggest(answer);
    const bool was_best = best_ && best_->plan == guess.plan;
    if (!confirmed) position_.threats().add(learn_raids(market_, guess, answer));
    if (was_best || !best_ || kept.leader_profit > best_->leader_profit) {
        best_ = kept;
        judged_ = answer.exact || (confirmed && contender);
    }
    if (confirmed) return;
    // If the plan on the board was judged, the board takes over a response that closes nothing.
    if (position_.board().plan_hash() == hash_of(kept.plan)) {
        position_.load(uses_of(market_, answer));
    } else {
        position_.reconsider();
    }
}

void Walk::note_position() {
    const Board& board = position_.board();
    const auto better = [&] {
        return position_.danger() == 0 && (!best_ || board.leader_profit() > best_->leader_profit);
    };
    if (better()) {
        best_ = board.play();
        const auto verdict = archive_.find(board.plan_hash());
        judged_ = verdict && verdict->exact;
    }
    if (best_ && !judged_ && can_afford(TUNE(S_SHARE, 0.3))) {
        judge(Play(*best_), best_->leader_profit > record_);
    } else if (can_afford(TUNE(S_SPOT, 0.1)) && position_.danger() == 0 && !archive_.find(board.plan_hash())) {
        judge(board.play(), false);
    }
}

// The scale of the landscape: what the Leader makes from one site.
double Walk::typical_loss() {
    const Board& board = position_.board();
    Money revenue = 0, costs = 0, count = 0;
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const Money* profits = market_.leader_profits(customer);
        revenue += *std::max_element(profits, profits + std::max(1, market_.leader_reach(customer)));
    }
    for (const Money cost : market_.leader_cost) {
        if (available(cost)) costs += cost, ++count;
    }
    const int open = std::max(2, board.leader_sites() + board.follower_sites());
    return 1e-3 + std::max(double(costs) / double(count + 1), TUNE(S_REV, 0.4) * double(revenue) / open);
}

void Walk::anneal(std::int64_t moves, double seconds, double hot, double cold) {
    const double began = deadline_.elapsed();
    for (std::int64_t done = 0; done < moves && !deadline_.expired(); done += kMovesPerStep) {
        const double progress =
            std::max(double(done) / double(moves), (deadline_.elapsed() - began) / seconds);
        if (progress >= 1) break;
        const double temperature = hot * std::pow(cold / hot, progress);
        const double caution = TUNE(S_W0, 0.7) * std::pow(TUNE(S_W1, 3) / TUNE(S_W0, 0.7), progress) * (progress > 0.93 ? 10 : 1);
        if (done % (kMovesPerStep * std::max(8, market_.sites() / 4)) == 0) position_.reconsider();
        for (int move = 0; move < kMovesPerStep; ++move) {
            const double least = position_.score(caution) + temperature * std::log(random_.unit());
            if (position_.attempt(mover_.draw(), caution, least)) note_position();
        }
        moves_ += kMovesPerStep;
        records_.iterations += kMovesPerStep;
    }
}

void Walk::finish() {
    for (int tries = 0; tries < 3 && best_ && !judged_ && !deadline_.expired(); ++tries) {
        judge(Play(*best_), best_->leader_profit > record_);
    }
}

void Walk::roam(const std::optional<Play>& start, double density, std::int64_t moves, double seconds) {
    position_.load(start ? uses_of(market_, *start) : mover_.scatter(density));
    if (start) note_position();
    const double scale = typical_loss();
    anneal(moves, seconds, TUNE(S_HOT, 0.3) * scale * (start ? 0.5 : 1), TUNE(S_COLD, 0.03) * scale);
    finish();
    if (TUNE(S_LOG, 0)) std::printf("%.2f roam d=%.2f moves %ld scale %.1f best %ld judged %d end %ld danger %.0f work %ld exact %ld\n", deadline_.elapsed(), density, moves_, scale, best_ ? best_->leader_profit : -1, judged_, position_.board().leader_profit(), position_.danger(), position_.work(), exact_work_);
}

void Walk::graft(const Play& donor) {
    const std::vector<Use> wanted = uses_of(market_, donor);
    const Board& board = position_.board();
    const auto differs = [&](int site) {
        return wanted[site] != board.use(site) && (leads(wanted[site]) || leads(board.use(site)));
    };
    Changes changes;
    for (int centre = 0; centre < market_.sites() && !deadline_.expired(); ++centre) {
        changes.clear();
        for (const int site : catchments_.neighbours(centre)) {
            if (changes.empty() && !differs(centre)) break;
            if (!differs(site)) continue;
            changes.emplace_back(site, wanted[site]);
            if (!position_.attempt(changes, 30, position_.score(30) + 0.5)) continue;
            note_position();
            break;
        }
    }
}

void Walk::polish(std::int64_t moves, double seconds) {
    const double began = deadline_.elapsed();
    position_.load(uses_of(market_, lore_.elite.front()));
    note_position();
    for (const Play& donor : lore_.elite) graft(donor);
    const double scale = typical_loss();
    while (moves_ < moves && !deadline_.expired()) {
        const double left = seconds - (deadline_.elapsed() - began);
        if (left <= 0) break;
        const std::vector<Use> before = position_.board().uses();
        const std::span<const int> around = catchments_.neighbours(random_.below(market_.sites()));
        const std::size_t size = std::min(around.size(), std::size_t(TUNE(S_WIN, 16) * (1 + random_.unit())));
        mover_.focus(around.first(size));
        anneal(std::min(moves - moves_, std::int64_t(TUNE(S_FOCUS, 60) * double(size))), left,
               TUNE(S_PHOT, 0.25) * scale, TUNE(S_COLD, 0.03) * scale);
        // The region's new shape stays only if it is no worse than the old, by today's knowledge.
        const std::vector<Use> after = position_.board().uses();
        const double score = position_.score(10);
        position_.load(before);
        if (best_ && double(best_->leader_profit) > std::max(score, position_.score(10))) {
            position_.load(uses_of(market_, *best_));
        } else if (score >= position_.score(10)) {
            position_.load(after);
        }
        note_position();
    }
    finish();
    if (TUNE(S_LOG, 0)) std::printf("%.2f polish %ld moves %ld best %ld judged %d end %ld danger %.0f work %ld exact %ld\n", deadline_.elapsed(), lore_.elite.front().leader_profit, moves_, best_ ? best_->leader_profit : -1, judged_, position_.board().leader_profit(), position_.danger(), position_.work(), exact_work_);
}

void Walk::hand_over(Lore& lore) const {
    lore.archive.merge(archive_);
    lore.record = std::max(lore.record, record_);
    RaidList raids = position_.threats().learnt();
    std::ranges::reverse(raids);
    lore.raids = std::move(raids);
    if (!best_) return;
    std::erase_if(lore.elite, [&](const Play& play) {
        const auto verdict = archive_.find(hash_of(play.plan));
        return play.plan == best_->plan || (verdict && verdict->leader_profit < play.leader_profit);
    });
    const auto place = std::ranges::upper_bound(lore.elite, best_->leader_profit, std::greater(),
                                                &Play::leader_profit);
    lore.elite.insert(place, *best_);
    if (lore.elite.size() > kElite) lore.elite.pop_back();
}

}  // namespace unfairloc::leader

#include "leader/search/search.hpp"

#include <algorithm>
#include <cmath>

#include "leader/search/walk.hpp"
#include "leader/search/windows.hpp"
#include "model/parallel.hpp"

namespace unfairloc::leader {
namespace {

// Walks anneal a whole market of up to so many sites, and windows rework one of at least so many.
constexpr int kMostSitesWhole = 128, kFewestSitesInWindows = 40;

constexpr double kMostTimeShare = 0.08;  // for one round of walks

// Walks that start from the same lore. Without a time limit there are this many, whatever the
// number of threads, and they hand over in order: that is what makes a run repeatable.
constexpr int kWalksPerRound = 8;

constexpr double kGrowth = 1.07, kMostGrowth = 16;  // of the length from one walk to the next
constexpr std::int64_t kStartGlances = 1000;

// After so many moves a site, windows seldom change which party holds most of a market. A run with
// room for it then starts afresh, and keeps a share of its time and moves for the best start.
constexpr std::int64_t kMovesPerStart = 4000;
constexpr double kPolishingShare = 0.3;

class Search {
  public:
    Search(const Market& market, const SearchSettings& settings, Records& records,
           Deadline& deadline)
        : market_(market),
          settings_(settings),
          records_(records),
          deadline_(deadline),
          catchments_(market),
          limit_(deadline.remaining()),
          began_(deadline.elapsed()) {}

    void run() {
        value_starts();
        std::int64_t moves = settings_.iterations;
        const std::int64_t start_moves = kMovesPerStart * market_.sites();
        const auto affordable = [&] {
            return double(moves - start_moves) >= kPolishingShare * double(settings_.iterations);
        };
        if (windowed() && market_.sites() <= kMostSitesWhole && affordable()) {
            make_moves(start_moves);
            moves -= start_moves;
            const double needed = deadline_.elapsed() - began_ + kPolishingShare * limit_;
            for (; affordable() && !ending() && deadline_.remaining() >= needed;
                 moves -= start_moves)
                start_afresh(Random::mix(settings_.seed ^ Random::mix(moves)), start_moves);
        }
        make_moves(moves);
    }

  private:
    bool windowed() const { return market_.sites() >= kFewestSitesInWindows; }

    // Windows stop a little early, and leave too little time for another round.
    bool ending() const {
        return deadline_.expired() || (windows_ && deadline_.remaining() < 0.05 * limit_);
    }

    void make_moves(std::int64_t moves) {
        for (left_ = moves; left_ > 0 && !ending(); ++round_) {
            if (market_.sites() <= kMostSitesWhole || !records_.best()) run_walks(round_);
            if (windowed() && left_ > 0 && records_.best()) run_windows(round_);
        }
    }

    // The better of its play and the record takes over the other's better patches.
    void start_afresh(std::uint64_t seed, std::int64_t moves) {
        SearchSettings fresh;
        fresh.seed = seed;
        fresh.iterations = moves;
        fresh.threads = settings_.threads;
        Records own;
        Search(market_, fresh, own, deadline_).run();
        records_.iterations += own.iterations;
        records_.evaluations += own.evaluations;
        const std::optional<Play> found = own.best(), known = records_.best();
        if (found) records_.offer(*found);
        if (!found || !known) return;
        const Play& donor = found->leader_profit > known->leader_profit ? *known : *found;
        WindowSearch(market_, catchments_, records_, settings_.threads).graft(donor, deadline_);
    }

    void value_starts() {
        follower::Responder responder(market_, settings_.threads);
        const auto value = [&](const Plan& plan, std::int64_t patience, double share) {
            Deadline part(deadline_, share * limit_);
            const Play play =
                without_losses(market_, responder.respond_from({plan, {}, {}}, {patience}, part));
            ++records_.evaluations;
            records_.offer(play);
            return play;
        };
        const std::int64_t glance = follower::glance(market_);
        if (const auto best = records_.best();
            settings_.initial && best && best->plan == *settings_.initial) {
            starts_.push_back(*best);
        } else if (settings_.initial) {
            starts_.push_back(value(*settings_.initial, follower::Patience::kEndless, 0.5));
        }
        // Windows cannot begin without an exact play, and walks can.
        if (records_.value() < 0 && market_.sites() > kMostSitesWhole) {
            value(least_plan(market_), kStartGlances * glance, 0.5);
        } else if (records_.value() < 0) {
            value(least_plan(market_), 10 * glance, 0.03);
        }
        for (const Plan& hint : settings_.hints) {
            if (deadline_.expired()) break;
            // Whatever it loses to the Follower, the whole hint is the start.
            value(hint, glance, 0.02);
            starts_.push_back({hint, {}, {}});
        }
    }

    void run_walk(Walk& walk, std::int64_t number, std::int64_t moves, double seconds) const {
        const auto start = static_cast<std::size_t>(number / 2);
        const bool given =
            number % 2 == 1 && start < starts_.size() && !starts_[start].plan.open.empty();
        walk.roam(given ? std::optional(starts_[start]) : std::nullopt, number % 3 != 2, moves,
                  seconds);
    }

    void run_walks(std::int64_t round) {
        const bool timed = std::isfinite(limit_);
        const int width = timed ? settings_.threads : kWalksPerRound;
        const double growth = std::min(kMostGrowth, std::pow(kGrowth, double(round * width)));
        const std::int64_t moves =
            std::min(std::int64_t((20.0 + market_.sites()) * market_.sites() * growth),
                     (left_ / (windowed() ? 3 : 1) - 1) / width + 1);
        round_moves_ = std::max<std::int64_t>(1, moves) * width;
        left_ -= round_moves_;
        // Timed walks of a round end together, so that no thread waits for another.
        double seconds =
            std::min(limit_ * kMostTimeShare, deadline_.remaining() * 0.6 + 0.01 * limit_);
        if (timed && round > 0 && width > 1)
            seconds = std::min(seconds, double(moves) * seconds_per_move_ * 1.2);
        const double began = deadline_.elapsed();
        const std::int64_t before = records_.iterations;

        lore_.record = records_.value();
        std::vector<std::optional<Walk>> walks(width);
        for_each_parallel(walks.size(), settings_.threads, deadline_, [&](std::size_t at) {
            const std::int64_t number = round * width + std::int64_t(at);
            walks[at].emplace(market_, catchments_, lore_, records_,
                              Random::mix(settings_.seed ^ Random::mix(number)), deadline_);
            run_walk(*walks[at], number, moves, seconds);
        });
        for (const std::optional<Walk>& walk : walks) {
            if (walk) walk->hand_over(lore_);
        }
        seconds_per_move_ =
            (deadline_.elapsed() - began) * width / double(records_.iterations - before + 1);
    }

    // Between rounds of walks, the windows get the more moves the larger the market is. They
    // see less of a Follower under a limit, which may move a site across the whole market.
    void run_windows(std::int64_t round) {
        if (!windows_) windows_.emplace(market_, catchments_, records_, settings_.threads);
        const double share = market_.follower_limited() ? 1 : std::pow(market_.sites() / 25.0, 3);
        const std::int64_t moves =
            market_.sites() > kMostSitesWhole
                ? left_
                : std::min(left_, 1 + std::int64_t(share * double(round_moves_)));
        left_ -= moves;
        windows_->run(Random::mix(settings_.seed) + round, moves, deadline_);
    }

    const Market& market_;
    const SearchSettings& settings_;
    Records& records_;
    Deadline& deadline_;
    const Catchments catchments_;
    const double limit_, began_;
    std::int64_t left_ = 0, round_ = 0, round_moves_ = 0;
    double seconds_per_move_ = 0;
    std::vector<Play> starts_;
    Lore lore_;
    std::optional<WindowSearch> windows_;
};

}  // namespace

void search(const Market& market, const SearchSettings& settings, Records& records,
            Deadline& deadline) {
    Search(market, settings, records, deadline).run();
}

void graft(const Market& market, const Play& donor, Records& records, Deadline& deadline) {
    if (market.sites() < kFewestSitesInWindows || !records.best()) return;
    const Catchments catchments(market);
    WindowSearch(market, catchments, records, 1).graft(donor, deadline);
}

}  // namespace unfairloc::leader

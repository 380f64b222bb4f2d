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

// For the first plan of a large market: what is ample in a local one, and the most that is spent.
constexpr std::int64_t kLocalGlances = 8, kStartGlances = 1000;
constexpr std::int64_t kThinningMovesPerSite = 200;  // within which a profit shows, if at all

// After so many moves a site, windows seldom change which party holds most of a market. A run with
// room for it then starts afresh, and keeps a share of its time and moves for the best start.
constexpr std::int64_t kMovesPerStart = 4000;
constexpr double kPolishingShare = 0.3;

// Every site that the Leader may open, if its limit and its budget allow them all.
std::optional<Plan> fullest_plan(const Market& market) {
    Plan plan;
    for (int site = 0; site < market.sites(); ++site) {
        if (available(market.leader_cost[site])) plan.open.push_back(site);
    }
    return within_limits(market, plan) ? std::optional(plan) : std::nullopt;
}

class Search {
  public:
    Search(const Market& market, const SearchSettings& settings, Records& records,
           Deadline& deadline)
        : market_(market),
          settings_(settings),
          records_(records),
          deadline_(deadline),
          catchments_(market),
          responder_(market, settings.threads),
          glance_(follower::glance(market)),
          limit_(deadline.remaining()),
          began_(deadline.elapsed()) {}

    void run() {
        std::int64_t moves = settings_.iterations;
        value_initial();
        if (records_.value() < 0 && market_.sites() > kMostSitesWhole) {
            moves -= begin_windows(moves);
        } else if (records_.value() < 0) {
            value(least_plan(market_), 10 * glance_, 0.03);
        }
        value_hints();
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

    // Within so much work and that share of the time limit.
    Play value(const Plan& plan, std::int64_t patience, double share) {
        Deadline part(deadline_, share * limit_);
        const Play play =
            without_losses(market_, responder_.respond_from({plan, {}, {}}, {patience}, part));
        ++records_.evaluations;
        records_.offer(play);
        return play;
    }

    // Windows cannot begin without an exact play. The least plan leaves the Follower the most room,
    // and where that makes it slow to value they thin out the fullest. Returns the moves made.
    std::int64_t begin_windows(std::int64_t moves) {
        const Plan least = least_plan(market_);
        if (value(least, kLocalGlances * glance_, 0.5).exact) return 0;
        const std::optional<Plan> fullest = fullest_plan(market_);
        if (!fullest || !value(*fullest, kStartGlances * glance_, 0.3).exact) {
            value(least, kStartGlances * glance_, 0.5);
            return 0;
        }
        // Under the Follower's limit a window's check already sees the whole market.
        windows_.emplace(market_, catchments_, records_, settings_.threads,
                         !market_.follower_limited());
        moves = std::min(moves / 2, kThinningMovesPerSite * market_.sites());
        windows_->run(Random::mix(~settings_.seed), moves, deadline_);
        if (records_.value() < 0 && value(least, kStartGlances * glance_, 0.2).exact &&
            records_.best()->plan == least)
            windows_.reset();
        return moves;
    }

    void value_initial() {
        if (!settings_.initial) return;
        const std::optional<Play> best = records_.best();
        starts_.push_back(best && best->plan == *settings_.initial
                              ? *best
                              : value(*settings_.initial, follower::Patience::kEndless, 0.5));
    }

    void value_hints() {
        for (const Plan& hint : settings_.hints) {
            if (deadline_.expired()) break;
            // Whatever it loses to the Follower, the whole hint is the start.
            value(hint, glance_, 0.02);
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
    follower::Responder responder_;
    const std::int64_t glance_;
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

#include "leader/search/search.hpp"

#include <algorithm>
#include <cmath>

#include "leader/search/walk.hpp"
#include "model/parallel.hpp"

namespace unfairloc::leader {
namespace {

constexpr double kMostTimeShare = 0.12;  // for one round
constexpr double kPolishingSites = 40;   // from this size on, most walks polish

// Walks that start from the same lore. Without a time limit there are this many, whatever the
// number of threads, and they hand over in order: that is what makes a run repeatable.
constexpr int kWalksPerRound = 8;

constexpr double kGrowth = 1.07, kMostGrowth = 16;  // of the length from one walk to the next

class Search {
  public:
    Search(const Market& market, const SearchSettings& settings, Records& records,
           Deadline& deadline)
        : market_(market),
          settings_(settings),
          records_(records),
          deadline_(deadline),
          catchments_(market),
          limit_(deadline.remaining()) {}

    void run() {
        value_starts();
        const bool timed = std::isfinite(limit_);
        const int width = timed ? settings_.threads : kWalksPerRound;
        double seconds_per_move = 0;
        for (std::int64_t round = 0, left = settings_.iterations; left > 0 && !deadline_.expired();
             ++round) {
            const double growth = std::min(kMostGrowth, std::pow(kGrowth, double(round * width)));
            auto moves = std::int64_t((20.0 + market_.sites()) * market_.sites() * growth);
            moves = std::min(moves, (left - 1) / width + 1);
            left -= moves * width;
            // Timed walks of a round end together, so that no thread waits for another.
            double seconds =
                std::min(limit_ * kMostTimeShare, deadline_.remaining() * 0.6 + 0.01 * limit_);
            if (timed && round > 0 && width > 1)
                seconds = std::min(seconds, double(moves) * seconds_per_move * 1.2);
            const double began = deadline_.elapsed();
            const std::int64_t before = records_.iterations;
            run_round(round, width, moves, seconds);
            seconds_per_move =
                (deadline_.elapsed() - began) * width / double(records_.iterations - before + 1);
        }
    }

  private:
    void value_starts() {
        follower::Responder responder(market_);
        const auto value = [&](const Plan& plan, std::int64_t patience, double share) {
            Deadline part(deadline_, share * limit_);
            const Play play =
                without_losses(market_, responder.respond_from({plan, {}, {}}, {patience}, part));
            ++records_.evaluations;
            records_.offer(play);
            return play;
        };
        const std::int64_t glance = follower::glance(market_);
        if (settings_.initial) {
            starts_.push_back(value(*settings_.initial, follower::Patience::kEndless, 0.5));
            lore_.elite.push_back({starts_.back(), double(starts_.back().leader_profit)});
        }
        if (records_.value() < 0) value(least_plan(market_), 10 * glance, 0.03);
        for (const Plan& hint : settings_.hints) {
            if (deadline_.expired()) break;
            // Whatever it loses to the Follower, the whole hint is the start.
            value(hint, glance, 0.02);
            starts_.push_back({hint, {}, {}});
        }
        lore_.best = records_.best();
    }

    void run_walk(Walk& walk, std::int64_t round, std::int64_t number, std::int64_t moves,
                  double seconds) const {
        Random random(Random::mix(settings_.seed) + number);
        const double area = double(market_.sites()) * market_.sites();
        const double polishing = area / (area + kPolishingSites * kPolishingSites);
        const bool ending = deadline_.remaining() < 0.4 * limit_ && polishing > 0.5;
        if (round > 0 && !lore_.elite.empty() && (random.unit() < polishing || ending))
            return walk.polish(moves, seconds);
        const auto start = static_cast<std::size_t>(number / 2);
        const bool given =
            number % 2 == 1 && start < starts_.size() && !starts_[start].plan.open.empty();
        walk.roam(given ? std::optional(starts_[start]) : std::nullopt, number % 3 != 2, moves,
                  seconds);
    }

    void run_round(std::int64_t round, int width, std::int64_t moves, double seconds) {
        std::vector<std::optional<Walk>> walks(width);
        std::atomic<int> next = 0;
        run_parallel(std::min(width, settings_.threads), deadline_, [&](int) {
            for (int at; (at = next++) < width && !deadline_.expired();) {
                const std::int64_t number = round * width + at;
                walks[at].emplace(market_, catchments_, lore_, records_,
                                  Random::mix(settings_.seed ^ Random::mix(number)), deadline_);
                run_walk(*walks[at], round, number, moves, seconds);
            }
        });
        for (const std::optional<Walk>& walk : walks) {
            if (walk) walk->hand_over(lore_);
        }
    }

    const Market& market_;
    const SearchSettings& settings_;
    Records& records_;
    Deadline& deadline_;
    const Catchments catchments_;
    const double limit_;
    std::vector<Play> starts_;
    Lore lore_;
};

}  // namespace

void search(const Market& market, const SearchSettings& settings, Records& records,
            Deadline& deadline) {
    Search(market, settings, records, deadline).run();
}

}  // namespace unfairloc::leader

#include "follower/enumerate.hpp"

#include <algorithm>
#include <functional>

namespace unfairloc::follower {
namespace {

constexpr std::int64_t kStepsPerClockReading = 200'000;

// Walks the sets of closings, and under each the sets of openings. A set of openings differs from
// its parent by one site, so each customer's best offer is one `max` away from the parent's.
class Enumeration {
  public:
    Enumeration(const Market& market, Choices choices, Pruning pruning, Shortlist& shortlist,
                Deadline& deadline)
        : market_(market),
          pruning_(pruning),
          shortlist_(shortlist),
          deadline_(deadline),
          response_(choices),
          opening_of_(market.sites(), -1) {
        for (int site = 0; site < market.sites(); ++site) {
            if (choices[closing(site)] == Choice::kFree) closable_.push_back(site);
            if (choices[opening(site)] != Choice::kFree) continue;
            opening_of_[site] = static_cast<int>(openable_.size());
            openable_.push_back(site);
        }
        std::ranges::replace(response_, Choice::kFree, Choice::kNo);
        const std::size_t levels = std::min<std::size_t>(openable_.size(), market.follower_limit);
        offers_.resize(openable_.size() * market.customers());
        best_.resize((levels + 1) * market.customers());
    }

    bool close_from(std::size_t next, Money spent) {
        if (pruning_ == Pruning::kOn &&
            market_.most_follower_revenue() - spent < shortlist_.profit())
            return true;
        const Money secured = price_offers();
        if (!(pruning_ == Pruning::kOn ? open_best(secured, spent)
                                       : open_from(0, 0, secured, spent)))
            return false;
        for (; next < closable_.size(); ++next) {
            const int site = closable_[next];
            response_[closing(site)] = Choice::kYes;
            if (!close_from(next + 1, spent + market_.closing_cost[site])) return false;
            response_[closing(site)] = Choice::kNo;
        }
        return true;
    }

  private:
    bool stands(int site) const { return response_[closing(site)] == Choice::kNo; }

    // Returns the revenue of the rival's stores, whose offers are the best before any opening.
    Money price_offers() {
        const std::size_t customers = market_.customers();
        std::ranges::fill(offers_, 0);
        Money secured = 0;
        for (int customer = 0; customer < market_.customers(); ++customer) {
            Money best = 0;
            const Index* order = market_.order(customer);
            for (int place = 0; place < market_.follower_reach(customer) && !stands(order[place]);
                 ++place) {
                const Money offer = market_.follower_profits(customer)[place];
                if (const int at = opening_of_[order[place]]; at >= 0)
                    offers_[at * customers + customer] = offer;
                if (market_.rival[order[place]]) best = std::max(best, offer);
            }
            secured += best_[customer] = best;
        }
        return secured;
    }

    // Counts the work on so many rows of offers.
    bool out_of_time(std::size_t rows) {
        steps_ += std::int64_t(rows) * (market_.customers() + 10);
        if (steps_ <= kStepsPerClockReading) return false;
        steps_ = 0;
        return deadline_.expired();
    }

    // Opens one more site beside the `opened` ones; returns the revenue from them all.
    Money add_offers(std::size_t opening, int opened) {
        const std::size_t customers = market_.customers();
        const Money* offer = offers_.data() + opening * customers;
        const Money* before = best_.data() + opened * customers;
        Money* after = best_.data() + (opened + 1) * customers;
        Money sum = 0;
        for (std::size_t at = 0; at < customers; ++at)
            sum += after[at] = std::max(before[at], offer[at]);
        return sum;
    }

    bool open_from(std::size_t next, int opened, Money revenue, Money spent) {
        shortlist_.offer(revenue - spent, response_);
        if (out_of_time(1)) return false;
        for (; next < openable_.size() && opened < market_.follower_limit; ++next) {
            const int site = openable_[next];
            if (stands(site)) continue;
            const Money sum = add_offers(next, opened);
            response_[opening(site)] = Choice::kYes;
            if (!open_from(next + 1, opened + 1, sum, spent + market_.follower_cost[site]))
                return false;
            response_[opening(site)] = Choice::kNo;
        }
        return true;
    }

    bool open_best(Money secured, Money spent) {
        candidates_.clear();
        for (std::size_t at = 0; at < openable_.size(); ++at) {
            if (!stands(openable_[at])) candidates_.emplace_back(market_.total(), at);
        }
        return open_among(0, 0, secured, spent);
    }

    // The sum of so many candidates' gains, as far as there are any before `end`.
    Money gains(std::size_t first, std::size_t count, std::size_t end) const {
        Money sum = 0;
        for (std::size_t at = first; at < std::min(end, first + count); ++at)
            sum = std::min(sum + candidates_[at].first, kUnavailable);
        return sum;
    }

    // Tries the candidates from `first` on, the most gainful first. A site gains no more beside
    // further sites than it does now. So one that loses now is in no optimal response, and the
    // best few gains bound what the room that is left can add.
    bool open_among(std::size_t first, int opened, Money revenue, Money spent) {
        shortlist_.offer(revenue - spent, response_);
        const std::size_t begin = candidates_.size(), room = market_.follower_limit - opened;
        if (out_of_time(1 + begin - first)) return false;
        if (room == 0) return true;
        const Money without_last = revenue - spent + gains(first, room - 1, begin);
        for (std::size_t at = first; at < begin; ++at) {
            const auto [earlier_gain, index] = candidates_[at];
            if (without_last + earlier_gain < shortlist_.profit()) break;
            const Money gain =
                add_offers(index, opened) - revenue - market_.follower_cost[openable_[index]];
            if (gain >= 0) candidates_.emplace_back(gain, index);
        }
        std::sort(candidates_.begin() + begin, candidates_.end(), std::greater());
        const std::size_t end = candidates_.size();
        for (std::size_t at = begin; at < end; ++at) {
            if (revenue - spent + gains(at, room, end) < shortlist_.profit()) break;
            const int site = openable_[candidates_[at].second];
            const Money sum = add_offers(candidates_[at].second, opened);
            response_[opening(site)] = Choice::kYes;
            if (!open_among(at + 1, opened + 1, sum, spent + market_.follower_cost[site]))
                return false;
            response_[opening(site)] = Choice::kNo;
        }
        candidates_.resize(begin);
        return true;
    }

    const Market& market_;
    const Pruning pruning_;
    Shortlist& shortlist_;
    Deadline& deadline_;
    Choices response_;
    std::vector<int> opening_of_;  // each site's place among the openable ones, or -1
    Sites closable_, openable_;
    std::vector<Money> offers_, best_;  // by opening and by depth, then by customer
    std::vector<std::pair<Money, std::size_t>> candidates_;  // gain and opening, depth by depth
    std::int64_t steps_ = 0;
};

}  // namespace

double count_responses(const Market& market, const Choices& choices, double enough) {
    // ways[k] counts the responses with k openings. With more than 64 the count is past all use.
    constexpr int kMost = 64;
    double ways[kMost + 1] = {1}, count = 1;
    int openable = 0;
    for (int site = 0; site < market.sites() && count <= enough; ++site) {
        const double without = choices[closing(site)] == Choice::kFree ? 2 : 1;
        const bool opens = choices[opening(site)] == Choice::kFree;
        openable += opens;
        count = 0;
        for (int k = std::min({market.follower_limit, openable, kMost}); k > 0; --k)
            count += ways[k] = without * ways[k] + (opens ? ways[k - 1] : 0);
        ways[0] *= without;
        count += ways[0] * (1 + openable);  // each set of closings prices every opening anew
    }
    return count;
}

bool enumerate(const Market& market, const Plan& plan, const Choices& choices, Pruning pruning,
               Shortlist& shortlist, Deadline& deadline) {
    Money spent = 0;
    for (const int site : plan.open) {
        if (choices[closing(site)] == Choice::kYes) spent += market.closing_cost[site];
    }
    return Enumeration(market, choices, pruning, shortlist, deadline).close_from(0, spent);
}

}  // namespace unfairloc::follower

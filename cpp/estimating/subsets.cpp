// Write B(j) for the sites that customer j prefers to a fixed site i. Then J(i), seen from j0, is
// every j with B(j) a subset of B(j0), and both of the paper's sums grow with B(j0). So once i is
// out of I_j, it is out of I_j0 for every such j0. Taking customers by the size of B, most cells
// fall to one subset test against an earlier witness, and the rest sum over few customers.
#include "estimating/subsets.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "model/parallel.hpp"

namespace unfairloc {
namespace {

using Word = std::uint64_t;

constexpr std::size_t kBlockBytes = 1 << 19;  // sets of a block of sites that stay in cache
constexpr int kMinBlock = 16;                 // sites that share one walk of the orders
constexpr int kMaxThreads = 16;               // each holds a block, 2 bytes a cell
constexpr std::size_t kParallelCells = 200'000;
constexpr std::size_t kWorkPerCheck = 1 << 17;

bool has(const Word* set, int site) { return set[site >> 6] >> (site & 63) & 1; }
void insert(Word* set, int site) { set[site >> 6] |= Word{1} << (site & 63); }

// What is known of the Follower's entries before any site is looked at.
struct Entries {
    explicit Entries(const Market& market) : best_profit(market.customers()) {
        std::vector<Money> revenue(market.sites());
        for (int customer = 0; customer < market.customers(); ++customer) {
            const Money* profits = market.follower_profits(customer);
            const Index* order = market.order(customer);
            Money best = 0;
            for (int place = 0; place < market.follower_reach(customer); ++place) {
                revenue[order[place]] += profits[place];
                best = std::max(best, profits[place]);
            }
            best_profit[customer] = best;
        }
        free.resize((market.sites() + 63) / 64);
        for (int site = 0; site < market.sites(); ++site) {
            const Money cost = market.follower_cost[site];
            if (cost <= revenue[site]) cheapest = std::min(cheapest, cost);
            if (cost == 0) insert(free.data(), site);
        }
    }

    std::vector<Money> best_profit;  // per customer
    std::vector<Word> free;          // the sites that cost the Follower nothing
    Money cheapest = kUnavailable;   // of the sites that could ever pay for themselves
};

// Decides the columns of a block of sites. kWords is the length of a set, or 0 if it is long.
template <int kWords>
class Columns {
  public:
    Columns(const Market& market, const Entries& entries, std::uint8_t* member, Deadline& deadline)
        : market_(market),
          entries_(entries),
          member_(member),
          deadline_(deadline),
          customers_(market.customers()),
          by_place_(customers_),
          ends_(market.sites()) {}

    bool decide_block(int first, int count) {
        if (!collect_sets(first, count)) return false;
        for (site_ = first; site_ < first + count; ++site_) {
            sets_ = block_.data() + (site_ - first) * customers_ * words();
            places_ = block_places_.data() + (site_ - first) * customers_;
            if (!decide_site()) return false;
        }
        return true;
    }

  private:
    // A customer, with the first word of its set at hand: that word settles most subset tests.
    struct Entry {
        Word head;
        int customer;
    };

    std::size_t words() const { return kWords ? kWords : entries_.free.size(); }
    const Word* set(int customer) const { return sets_ + customer * words(); }
    std::uint8_t& cell(int customer) {
        return member_[static_cast<std::size_t>(customer) * market_.sites() + site_];
    }

    bool out_of_time(std::size_t work) {
        if ((work_ += work) < kWorkPerCheck) return false;
        work_ = 0;
        return deadline_.expired();
    }

    bool collect_sets(int first, int count) {
        block_.resize(count * customers_ * words());
        block_places_.resize(count * customers_);
        std::vector<Word> long_set(kWords ? 0 : words());
        for (std::size_t customer = 0; customer < customers_; ++customer) {
            Word short_set[kWords ? kWords : 1];
            Word* seen = kWords ? short_set : long_set.data();
            std::fill_n(seen, words(), 0);
            const Index* order = market_.order(static_cast<int>(customer));
            for (int place = 0, left = count; left > 0; ++place) {
                const int site = order[place];
                if (static_cast<unsigned>(site - first) < static_cast<unsigned>(count)) {
                    const std::size_t at = (site - first) * customers_ + customer;
                    std::copy_n(seen, words(), &block_[at * words()]);
                    block_places_[at] = static_cast<Index>(place);
                    --left;
                }
                insert(seen, kWords == 1 ? site & 63 : site);
            }
            if (out_of_time(market_.sites())) return false;
        }
        return true;
    }

    bool decide_site() {
        const bool protectable = available(market_.protection_cost[site_]);
        closing_ = protectable ? kUnavailable : market_.closing_cost[site_];
        sort_by_place();
        witnesses_.clear();
        kept_.clear();
        int begin = 0;
        for (const int end : ends_) {
            const std::size_t fresh = kept_.size();
            for (; begin < end; ++begin) {
                const int customer = by_place_[begin];
                if (excluded_at_sight(customer)) {
                    cell(customer) = 0;
                } else {
                    kept_.push_back({*set(customer), customer});
                }
                if (out_of_time(witnesses_.size() + 1)) return false;
            }
            if (fresh < kept_.size() && !decide_fresh(fresh)) return false;
        }
        return true;
    }

    void sort_by_place() {
        std::ranges::fill(ends_, 0);
        for (std::size_t customer = 0; customer < customers_; ++customer)
            ++ends_[places_[customer]];
        std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), 0);
        for (std::size_t customer = 0; customer < customers_; ++customer)
            by_place_[ends_[places_[customer]]++] = static_cast<int>(customer);
    }

    bool inside(const Entry& entry, const Word* outer) const {
        if (entry.head & ~outer[0]) return false;
        for (std::size_t word = 1; word < words(); ++word) {
            if (set(entry.customer)[word] & ~outer[word]) return false;
        }
        return true;
    }

    bool excluded_at_sight(int customer) {
        const Word* better = set(customer);
        for (std::size_t at = 0; at < witnesses_.size(); ++at) {
            if (!inside(witnesses_[at], better)) continue;
            std::swap(witnesses_[at], witnesses_[at / 2]);  // useful witnesses drift forward
            return true;
        }
        // A free entry needs no revenue, so the sums, which skip zeros, would miss it.
        for (std::size_t word = 0; word < words(); ++word) {
            if (better[word] & entries_.free[word]) return true;
        }
        return closing_ == 0 && market_.follower_cost[site_] == 0;
    }

    // The customers of kept_ from `fresh` on have sets of one size. Equal sets share a verdict.
    bool decide_fresh(std::size_t fresh) {
        held_.resize(std::max(held_.size(), kept_.size()));
        decided_.assign(kept_.size() - fresh, false);
        for (std::size_t at = fresh; at < kept_.size(); ++at) {
            if (decided_[at - fresh]) continue;
            const Word* better = set(kept_[at].customer);
            std::size_t count = 0;
            for (std::size_t other = 0; other < kept_.size(); ++other) {
                held_[count] = other;
                count += inside(kept_[other], better);
            }
            const bool excluded = entry_pays({held_.data(), count}, better);
            if (excluded) witnesses_.push_back(kept_[at]);
            for (; count > 0 && held_[count - 1] >= fresh; --count) {
                decided_[held_[count - 1] - fresh] = true;
                if (excluded) cell(kept_[held_[count - 1]].customer) = 0;
            }
            if (out_of_time(kept_.size())) return false;
        }
        const auto excluded = [&](const Entry& entry) { return !cell(entry.customer); };
        kept_.erase(std::remove_if(kept_.begin() + fresh, kept_.end(), excluded), kept_.end());
        return true;
    }

    // The paper's two tests. J1(i, k) is part of J2(i, k), so the second sum continues the first.
    bool entry_pays(std::span<const std::size_t> held, const Word* better) {
        Money most = 0;
        for (const std::size_t at : held) most += entries_.best_profit[kept_[at].customer];
        if (most < entries_.cheapest) return false;

        unpaid_ = market_.follower_cost;
        Money* unpaid = unpaid_.data();
        for (const std::size_t at : held) {
            const int customer = kept_[at].customer;
            const Index* order = market_.order(customer);
            const Money* profits = market_.follower_profits(customer);
            const int end = std::min<int>(places_[customer], market_.follower_reach(customer));
            work_ += end;
            for (int place = 0; place < end; ++place) {
                if ((unpaid[order[place]] -= profits[place]) <= 0) return true;
            }
        }
        if (most < entries_.cheapest + closing_) return false;
        for (const std::size_t at : held) {
            const int customer = kept_[at].customer;
            const Index* order = market_.order(customer);
            const Money* profits = market_.follower_profits(customer);
            const int reach = market_.follower_reach(customer);
            for (int place = places_[customer]; place < reach; ++place) {
                if (order[place] != site_ && !has(better, order[place])) break;
                if ((unpaid[order[place]] -= profits[place]) <= -closing_) return true;
            }
        }
        return false;
    }

    const Market& market_;
    const Entries& entries_;
    std::uint8_t* member_;
    Deadline& deadline_;
    std::size_t customers_;
    std::size_t work_ = 0;

    std::vector<Word> block_;  // [site of the block][customer]: B(j)
    std::vector<Index> block_places_;

    int site_ = 0;
    Money closing_ = 0;
    const Word* sets_ = nullptr;
    const Index* places_ = nullptr;
    std::vector<int> by_place_, ends_;
    std::vector<Entry> witnesses_;  // smallest sets for which the site is excluded
    std::vector<Entry> kept_;       // customers whose subset has the site, or may have
    std::vector<std::size_t> held_;
    std::vector<std::uint8_t> decided_;
    std::vector<Money> unpaid_;
};

template <int kWords>
bool decide_all(const Market& market, const Entries& entries, std::uint8_t* member, int threads,
                Deadline& deadline) {
    const std::size_t column = market.customers() * entries.free.size() * sizeof(Word);
    const int block = std::max(kMinBlock, static_cast<int>(kBlockBytes / column));
    std::atomic<int> next = 0;
    std::atomic<bool> complete = true;
    run_parallel(threads, deadline, [&](int) {
        Columns<kWords> columns(market, entries, member, deadline);
        for (int first; complete && (first = next.fetch_add(block)) < market.sites();) {
            if (!columns.decide_block(first, std::min(block, market.sites() - first)))
                complete = false;
        }
    });
    return complete;
}

}  // namespace

void require_whole(const Market& market) {
    if (!market.whole()) throw std::invalid_argument("the paper's sets need whole orders");
}

bool estimating_subsets(const Market& market, std::uint8_t* member, int threads,
                        Deadline& deadline) {
    require_whole(market);
    const std::size_t cells = static_cast<std::size_t>(market.customers()) * market.sites();
    std::fill_n(member, cells, 1);
    if (cells == 0 || market.follower_limited()) return true;
    const Entries entries(market);
    if (!available(entries.cheapest)) return true;
    threads = cells < kParallelCells ? 1 : std::min(threads, kMaxThreads);
    if (market.sites() <= 64) return decide_all<1>(market, entries, member, threads, deadline);
    if (market.sites() <= 128) return decide_all<2>(market, entries, member, threads, deadline);
    return decide_all<0>(market, entries, member, threads, deadline);
}

}  // namespace unfairloc

#include "leader/proof/block.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

namespace unfairloc::leader {
namespace {

constexpr int kWidth = FlowNetwork::kWidth;

// Of a deviation's sites. It is above a half, so that no two blocks take the same row.
constexpr double kLeastInside = 0.6;

constexpr Money kDepthDivisor = 256;    // of a site's money
constexpr double kFineEnough = 0x1p36;  // units in all of a block's terms

class BlockWriter {
  public:
    BlockWriter(const Subproblem& whole, const Slacks& slacks, const Sites& own_sites)
        : market_(whole.market),
          catchments_(whole.catchments()),
          slacks_(slacks),
          own_(market_.sites()),
          columns_(fork_column(int(slacks.forks.size()))),
          renumbered_(market_.sites(), -1) {
        for (const int site : own_sites) own_.at(site) = true;
        complete_ = own_;
    }

    Block write(const WarmStart* root) {
        add_rows();
        add_columns();
        choose_customers();
        write_objective();
        objective_.depth = 1 + market_.total() / market_.sites() / kDepthDivisor;
        // The block's sites alone keep to the Leader's limits too.
        terms_.leader_limit = market_.leader_limit;
        terms_.leader_budget = market_.leader_budget;
        if (market_.follower_limited()) terms_.follower_limit = market_.follower_limit;
        auto start = std::make_shared<WarmStart>(warm_start(root));
        auto subproblem = std::make_shared<Subproblem>(
            std::make_shared<Market>(std::move(orders_), std::move(terms_)), std::move(objective_));
        const Money bound = subproblem->market.total();
        return {subproblem, sites_, {std::move(domains_), bound, std::move(start)}};
    }

  private:
    int fork_column(int fork) const { return kWidth * (market_.sites() + 1 + fork); }
    void add(int column, double amount) { columns_[column] += amount, size_ += std::abs(amount); }
    bool used(int column) const {
        return std::any_of(&columns_[column], &columns_[column] + kLanes,
                           [](double amount) { return amount != 0; });
    }

    // A row's slack belongs to the block that holds its site, or most of a deviation's. The row
    // must hold in the block too, or its slack could turn negative there.
    void add_rows() {
        for (const auto& [site, deviation, terms] : slacks_.rows) {
            const Sites& cleared = deviation.cleared;
            const auto inside = std::ranges::count_if(cleared, [&](int at) { return own_[at]; });
            if (site >= 0 ? !own_[site] : double(inside) <= kLeastInside * double(cleared.size()))
                continue;
            for (const auto& [column, amount] : terms) add(column, amount);
            if (site < 0) deviations_.push_back(deviation);
            for (const int at : cleared) complete_[at] = true;
        }
    }

    // A fork's slack belongs to the block that holds its customer's favourite site.
    void add_columns() {
        for (int site = 0; site < market_.sites(); ++site) {
            for (int lane = 0; lane < kLanes && own_[site]; ++lane)
                add(kWidth * site + lane, slacks_.sites[site][lane]);
        }
        for (int at = 0; at < std::ssize(slacks_.forks); ++at) {
            const Slacks::Fork& fork = slacks_.forks[at];
            for (int lane = 0; lane < kLanes && own_[market_.order(fork.customer)[0]]; ++lane) {
                if (!has_lane(fork.lanes, lane)) continue;
                add(fork_column(at) + lane, fork.surplus[lane]);
                if (fork.site != FlowNetwork::kNoSite)
                    add(kWidth * fork.site + lane, -std::max(0.0, fork.surplus[lane]));
            }
        }
    }

    void choose_customers() {
        for (int at = 0; at < std::ssize(slacks_.forks); ++at) {
            if (used(fork_column(at))) forks_[slacks_.forks[at].customer].push_back(at);
        }
        for (int site = 0; site < market_.sites(); ++site) {
            if (complete_[site] || used(kWidth * site)) number(site);
            if (!complete_[site]) continue;
            for (const Contact& contact : catchments_.of(site)) forks_[contact.customer];
        }
        for (const auto& [customer, list] : forks_) {
            for (int place = 0; place < market_.reach(customer); ++place) {
                orders_.add(number(market_.order(customer)[place]),
                            market_.leader_profits(customer)[place],
                            market_.follower_profits(customer)[place]);
            }
            orders_.end_customer();
        }
    }

    int number(int site) {
        if (renumbered_[site] < 0) {
            renumbered_[site] = static_cast<int>(sites_.size());
            sites_.push_back(site);
            terms_.copy_site(market_, site);
        }
        return renumbered_[site];
    }

    // Rounding up keeps a bound on these amounts a bound on the slacks. Amounts that are too large
    // to add up make an objective of 0, which says nothing.
    Money rounded(double amount) {
        amount = std::ldexp(amount, objective_.shift);
        total_ += std::abs(amount) + 1;
        return fits() ? static_cast<Money>(std::ceil(amount)) : 0;
    }
    bool fits() const { return total_ < 0.5 * double(BlockObjective::kMostTotal); }

    // A play collects one amount a site and one a step, and each term of the slacks feeds at
    // most one of those. On its way it passes no more additions than there are rows, forks and
    // sites, and each errs by at most 2^-53 of all that feeds the amount. Twice that is added.
    double rounding_margin() const {
        const std::size_t additions =
            slacks_.rows.size() + slacks_.forks.size() + sites_.size() + 4;
        return size_ * double(additions) * 0x1p-52;
    }

    // A fork's lanes are events of its customer's walk: it goes on, or it ends there; where the
    // walk is cut short, it ends there or later, and with the Leader also if it ends with nobody.
    void write_objective() {
        // Where money is counted in few units, rounding each amount to one would lose the bound.
        while (objective_.shift < BlockObjective::kMostShift &&
               std::ldexp(size_, objective_.shift) < kFineEnough)
            ++objective_.shift;
        const double upwards = 1 - std::ldexp(1, -objective_.shift);  // the sum is rounded down
        for (const int site : sites_) {
            const double* lanes = &columns_[kWidth * site];
            const double constant = site == sites_.front() ? columns_[kWidth * market_.sites()] +
                                                                 rounding_margin() + upwards
                                                           : 0;
            objective_.sites.push_back({rounded(lanes[0] + constant), rounded(lanes[1] + constant),
                                        rounded(lanes[2] + constant)});
            objective_.complete.push_back(complete_[site]);
            objective_.own.push_back(own_[site]);
            domains_.push_back(slacks_.domains[site]);
        }
        for (const auto& [customer, list] : forks_) {
            double tail[kLanes] = {};
            auto next = list.begin();
            for (int place = 0; place < market_.reach(customer); ++place) {
                double lanes[kLanes] = {};
                for (; next != list.end() && slacks_.forks[*next].place == place; ++next) {
                    const bool cut = slacks_.forks[*next].site == FlowNetwork::kNoSite;
                    std::copy_n(&columns_[fork_column(*next)], int{kLanes}, cut ? tail : lanes);
                }
                objective_.pairs.push_back({rounded(lanes[kEmptyLane]),
                                            rounded(lanes[kFollowerLane] + tail[kFollowerLane]),
                                            rounded(lanes[kLeaderLane] + tail[kLeaderLane])});
            }
            objective_.with_nobody.push_back(rounded(tail[kLeaderLane]));
        }
        if (fits()) return;
        std::ranges::fill(objective_.sites, BlockObjective::Lanes{});
        std::ranges::fill(objective_.pairs, BlockObjective::Lanes{});
        std::ranges::fill(objective_.with_nobody, 0);
    }

    // The root's solution is optimal in the block too, with the multipliers of the block's own rows
    // and forks.
    WarmStart warm_start(const WarmStart* root) {
        WarmStart start;
        for (const int site : sites_)
            start.sites.push_back(root ? root->sites[site] : WarmStart::Lanes{});
        for (Deviation& deviation : deviations_) {
            const float multiplier = root ? root->multiplier(CutWriter::key(deviation)) : 0;
            for (Sites* list : {&deviation.opened, &deviation.cleared}) {
                for (int& site : *list) site = renumbered_[site];
            }
            if (root) start.rows.emplace_back(CutWriter::key(deviation), multiplier);
            start.cuts.push_back(std::make_shared<Deviation>(std::move(deviation)));
        }
        if (!root || root->forks.size() != slacks_.forks.size()) return start;
        for (const auto& [key, multiplier] : root->rows) {
            const auto site = CutWriter::single_move_site(key, market_.sites());
            if (site && own_[*site])
                start.rows.emplace_back(CutWriter::single_move_at(key, renumbered_[*site]),
                                        multiplier);
        }
        std::ranges::sort(start.rows);
        for (int number = 0; const auto& [customer, list] : forks_) {
            for (const int at : list) {
                WarmStart::Fork fork{number, slacks_.forks[at].place, root->forks[at].flows, {}, 0};
                for (int lane = 0; lane < kLanes && own_[market_.order(customer)[0]]; ++lane)
                    fork.caps[lane] = float(std::max(0.0, slacks_.forks[at].surplus[lane]));
                start.forks.push_back(fork);
            }
            ++number;
        }
        return start;
    }

    const Market& market_;
    const Catchments& catchments_;
    const Slacks& slacks_;
    std::vector<std::uint8_t> own_, complete_;
    std::vector<double> columns_;            // minus the block's slacks, over the root's columns
    std::map<int, std::vector<int>> forks_;  // of each of the block's customers, those in use
    std::vector<int> renumbered_;
    double size_ = 0, total_ = 0;  // of the terms added, and of the amounts written

    Sites sites_;
    Terms terms_;
    Orders orders_;
    BlockObjective objective_;
    Domains domains_;
    std::vector<Deviation> deviations_;
};

}  // namespace

Block make_block(const Subproblem& whole, const RootState& root, const Sites& own_sites) {
    if (!root.slacks) throw std::invalid_argument("the root is not solved");
    root.node.check(whole.market);
    root.slacks->check(whole.market);
    if (own_sites.empty()) throw std::invalid_argument("a block needs a site");
    return BlockWriter(whole, *root.slacks, own_sites).write(root.node.warm_start.get());
}

}  // namespace unfairloc::leader

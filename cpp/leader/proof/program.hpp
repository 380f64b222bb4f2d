// The linear program of one node: its objective and its rows, in whole units of money. Keeping it
// exact lets single rows rule out uses with no tolerance, and leaves all rounding to the solver,
// whose bound allows for it.
#pragma once

#include <cstdlib>

#include "leader/proof/flow_network.hpp"

namespace unfairloc::leader {

// A node's linear relaxation: maximise `objective` over the network's flows and some extra
// columns, all between 0 and 1, subject to rows of the form "sum <= 0". All of it is exact.
//
// A customer adds at most three times its best profit to a column in one row, and a site's columns
// get its costs or what is at stake there: below 2^54 in all. Only the constant column collects
// such amounts from many sites, up to 2^15 times as much. A row whose constant would pass 2^60 is
// dropped.
class Program {
  public:
    struct Entry {
        int column;
        Money coefficient;
    };
    // A column beside the network's. It carries no more than its site's Leader lane, if it has one.
    struct Extra {
        int site;
        int key;  // identifies it in other nodes
        float weight;
    };

    // The key of a site's protection. A customer's servers have its number + 1.
    static constexpr int kProtectionKey = 0;

    // With a `block`, that is the objective in place of the Leader's profit.
    Program(const Market& market, const BlockObjective* block);

    // Whether the market has all of the site's customers.
    bool complete(int site) const { return !block_ || block_->complete[site]; }

    // Whether the market is no block of a larger one.
    bool whole() const { return !block_; }

    // Sets up the columns, the objective, and the rows that do not rest on the Follower's choice
    // being optimal. `domains` must outlive their use.
    void build(const Domains& domains);

    const FlowNetwork& network() const { return network_; }
    const Domains& domains() const { return *domains_; }
    int columns() const { return static_cast<int>(objective_.size()); }
    const std::vector<Money>& objective() const { return objective_; }
    double objective_unit() const { return block_ ? 1.0 / (1 << block_->shift) : 1; }
    const std::vector<Extra>& extras() const { return extras_; }

    int rows() const { return static_cast<int>(keys_.size()); }
    std::uint64_t key(int row) const { return keys_[row]; }
    std::span<const Entry> row(int index) const {
        return {entries_.data() + first_entry_[index], entries_.data() + first_entry_[index + 1]};
    }

    // Terms of the row being written.
    void add(int column, Money coefficient) {
        if (coefficient == 0) return;
        if (sums_[column] == 0) touched_.push_back(column);
        sums_[column] += coefficient;
        if (std::abs(sums_[column]) > kUnavailable) sums_[column] = 1, overflowed_ = true;
    }
    void add_constant(Money amount) { add(network_.one(), amount); }
    void add_site(int site, int lane, Money coefficient);
    void add_protection(int site, Money coefficient);

    // Adds the Follower's revenue less its opening costs, or an upper bound on that.
    void add_follower_profit(Money sign);

    // Adds what a customer pays, given what it pays if its walk ends at each step with each party.
    // What it pays in any case is moved towards the root, which `propagate` relies on.
    void add_walk(int customer, const Money* with_follower, const Money* with_leader);

    // Returns whether the row was kept: it is not if nothing can violate it.
    bool end_row(std::uint64_t key);
    void drop_last_row();

    // Rules out the uses that break a row whatever else happens. Returns false, and leaves the
    // domains alone, if all do: no domain is ever emptied.
    bool propagate(int row, Domains& domains);

    // Whether the row is that of the Leader's limit or of its budget.
    bool limits_leader(int row) const;

    // Rows whose key has this bit were written by `build`.
    static constexpr std::uint64_t kOwnKey = std::uint64_t{1} << 63;

  private:
    int add_extra(int site, int key, float weight, Money profit);
    void add_costs();
    void add_block_objective();
    void add_block_walk(int customer);
    void add_revenue(int customer);
    Money add_servers(int customer);
    void add_limits();

    const Market& market_;
    const BlockObjective* block_;
    const Domains* domains_ = nullptr;
    FlowNetwork network_;
    std::vector<Money> objective_;
    std::vector<Extra> extras_;
    std::vector<int> protection_column_;
    int profit_column_ = -1;  // the Follower's profit, as a share of the most that it could be
    bool profit_defined_ = false, overflowed_ = false;
    std::vector<Entry> entries_;
    std::vector<std::size_t> first_entry_;
    std::vector<std::uint64_t> keys_;
    std::vector<Money> sums_, terms_;
    std::vector<int> touched_;
    std::vector<std::pair<Money, int>> servers_;
};

}  // namespace unfairloc::leader

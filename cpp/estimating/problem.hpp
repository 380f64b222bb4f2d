// The estimating problem in the form that its tree works on. Deciding sites gives a smaller problem
// of the same kind with the same optimum: what a customer is then sure to pay becomes a constant,
// and only the offers that could raise it stay.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/deadline.hpp"
#include "model/market.hpp"

namespace unfairloc::estimating {

inline double real(Money amount) { return static_cast<double>(amount); }

// A site as one customer sees it. `covers` says that it is in the customer's estimating subset.
struct Offer {
    Money profit;
    int site;
    bool covers;
};

struct Site {
    int name;     // its number in the market
    Money cost;   // less what it earns whatever else is open
    Money price;  // what it takes from the budget
    int count;    // and from the limit
};

// Lagrange multipliers: `serve` on "at most one server", `cover` on "only if covered".
struct Tolls {
    double serve = 0;
    double cover = 0;
};

enum class Choice : std::uint8_t { kFree, kOpen, kShut };

// The estimating problem, or what is left of it once some sites are decided. A customer pays its
// best open offer if any open site covers it.
struct Problem {
    std::vector<Site> sites;
    std::vector<Offer> offers;  // customer by customer, the most profitable first
    std::vector<std::size_t> starts = {0};
    std::vector<Tolls> tolls;           // per customer: the best found so far
    std::vector<std::uint8_t> covered;  // per customer: every offer covers it
    int limit = kMaxSites;
    Money budget = kUnavailable;
    Sites opened;      // the names of the sites already open
    Money earned = 0;  // what those earn, net, whatever else opens

    int size() const { return static_cast<int>(sites.size()); }
    int customers() const { return static_cast<int>(tolls.size()); }
    std::span<const Offer> offers_to(int customer) const {
        return {offers.data() + starts[customer], offers.data() + starts[customer + 1]};
    }
    bool limit_binds() const;
    bool budget_binds() const;

    // Generous for the longest step that does not look at the clock: a few copies of the problem.
    double step_seconds() const { return 3e-8 * static_cast<double>(offers.size()); }
};

// The market's problem for these subsets (customers x sites), with no site decided, not even a
// required one. Nothing if time is too short.
std::optional<Problem> make_problem(const Market& market, const std::uint8_t* member,
                                    Deadline& deadline);

// What is left after the choices, one a site, and others that lose nothing. Nothing if they break
// the limit or the budget.
std::optional<Problem> decide(const Problem& problem, std::vector<Choice> choices);

// The parts that share no customer, smallest first, each with nothing opened. None if the problem
// is all one part, as it is under a limit or a budget that binds.
std::vector<Problem> split(const Problem& problem);

}  // namespace unfairloc::estimating

#include "follower/cores.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "follower/charges.hpp"
#include "model/parallel.hpp"
#include "model/union_find.hpp"

namespace unfairloc::follower {
namespace {

constexpr int kAlways = Problem::kAlways;
constexpr int kFirstIterations = 26, kMarginIterations = 52;
constexpr int kFirstDepth = 6;  // stages a customer that the prices look at, unless they need more
constexpr double kStep = 0.4, kStepDecay = 0.35;
constexpr int kMarginAge = 8;  // the margins move the prices little, so their steps start smaller

// Prices try to rule out each move's opposite by this share of its cost. A move whose share of the
// relaxation stays further than kDoubt from the response is doubted, whatever its prices say.
constexpr double kMargin = 0.01;
constexpr float kDoubt = 0.1f;

struct CoreProblem {
    std::vector<int> customers;
    std::vector<std::pair<int, Money>> costs;  // of its variables, ascending

    // What its tree found.
    bool finished = false, tied = false;
    std::vector<int> better;  // the variables whose flips give a better solution
    std::vector<int> strays;  // the trusted ones that it, or one that ties with it, flips
    std::int64_t work = 0;

    bool held() const { return finished && better.empty() && strays.empty(); }
};

class CoreSolver {
  public:
    CoreSolver(Problem& problem, const Choices& choices, WorkLimit work_limit, int threads,
               Deadline& deadline)
        : problem_(problem),
          choices_(choices),
          work_limit_(work_limit),
          threads_(threads),
          deadline_(deadline),
          doubted_(problem.size()),
          partner_(problem.size()) {
        for (int at = 1; at <= problem.openings; ++at) {
            partner_[at] = problem.variables[at].needs;
            if (partner_[at] != kAlways) partner_[partner_[at]] = at;
        }
    }

    CoreSolution run(const Choices& guess) {
        choose_response(guess);
        const Money first_profit = profit_;
        CoreSolution found;
        if (!stopped()) {
            find_margins();
            found.finished = prove(first_profit);
        }
        found.response = response();
        found.profit = profit_ >> problem_.shift;
        found.bound = found.finished ? found.profit : bound_ >> problem_.shift;
        found.optima = found.response;
        for (const int variable : tied_)
            found.optima[problem_.variables[variable].move] = Choice::kFree;
        found.work = work_;
        return found;
    }

  private:
    bool stopped() { return work_ > work_limit_.work || deadline_.expired(); }

    Choices response() const {
        Choices made = choices_;
        for (int at = 1; at < problem_.size(); ++at)
            made[problem_.variables[at].move] = taken_[at] ? Choice::kYes : Choice::kNo;
        return made;
    }

    // Returns the least bound met.
    Money relax(int iterations, int age, Money known_profit) {
        Money bound = lagrangian_.start(packed_);
        const double spread = problem_.spread(known_profit);
        for (int iteration = 0; iteration < iterations && !stopped(); ++iteration) {
            const double step = kStep * spread / (1 + kStepDecay * (age + iteration));
            bound = std::min(bound, lagrangian_.iterate(packed_, static_cast<float>(step)));
            work_ += lagrangian_.work();
        }
        packer_.copy_prices(packed_, problem_);
        return bound;
    }

    // Whether the relaxation sends a part of any customer to where its stages were cut short.
    bool reaches_first_depth() const {
        const auto passed = [&](const Problem::Stage& stage) {
            return problem_.variables[stage.gate].share > kDoubt;
        };
        for (int customer = 0; customer < problem_.customers(); ++customer) {
            const int first = problem_.first_stage[customer];
            if (problem_.first_stage[customer + 1] - first > kFirstDepth &&
                std::ranges::all_of(std::span(problem_.stages).subspan(first, kFirstDepth), passed))
                return true;
        }
        return false;
    }

    // The guess, or the rounded relaxation if that is better.
    void choose_response(const Choices& guess) {
        taken_.assign(problem_.size(), 1);
        for (int at = 1; at < problem_.size(); ++at)
            taken_[at] = guess[problem_.variables[at].move] == Choice::kYes;
        profit_ = problem_.profit(taken_);
        packer_.pack(problem_, packed_, kFirstDepth);
        work_ += 5 * std::ssize(problem_.offers);  // with the other passes that are made once
        bound_ = relax(kFirstIterations, 0, profit_);
        if (reaches_first_depth()) {
            packer_.pack(problem_, packed_);
            bound_ = std::min(bound_, relax(kFirstIterations, 0, profit_));
        }
        std::vector<std::uint8_t> rounded(problem_.size());
        for (int at = 0; at < problem_.size(); ++at)
            rounded[at] = problem_.variables[at].share > 0.5;
        for (int at = 1; at <= problem_.openings; ++at) rounded[partner_[at]] |= rounded[at];
        if (const Money profit = problem_.profit(rounded); profit > profit_)
            taken_ = std::move(rounded), profit_ = profit;
    }

    // Seeks prices at which every move of the response is right by a margin, and doubts the sites
    // at which they fail.
    void find_margins() {
        for (int at = 1; at < problem_.size(); ++at) {
            Money& cost = packed_.variables[at].cost;
            cost += static_cast<Money>((taken_[at] ? kMargin : -kMargin) * double(cost));
        }
        relax(kMarginIterations, kMarginAge, profit_);
        gains_.resize(problem_.size());
        for (int at = 0; at < problem_.size(); ++at) gains_[at] = -problem_.variables[at].cost;
        for (int customer = 0; customer < problem_.customers(); ++customer) {
            Money unpaid = fit_prices(problem_, customer, taken_);
            for_each_credit(problem_, customer, [&](int variable, Money amount) {
                gains_[variable] += amount;
                unpaid -= taken_[variable] ? amount : 0;
            });
            if (unpaid != 0) throw std::logic_error("a customer's prices do not fit its response");
        }
        for (int at = 1; at < problem_.size(); ++at) {
            if (!strictly_best(at) ||
                std::abs(problem_.variables[at].share - float(taken_[at])) > kDoubt)
                doubt(at);
        }
    }

    // Whether every other use of the variable's site loses, at the prices.
    bool strictly_best(int variable) const {
        const int other = partner_[variable];
        if (other == kAlways) return taken_[variable] ? gains_[variable] > 0 : gains_[variable] < 0;
        const int opens = std::min(variable, other), closes = std::max(variable, other);
        const Money uses[] = {0, gains_[closes], gains_[closes] + gains_[opens]};
        const Money own = uses[taken_[closes] + taken_[opens]];
        return std::ranges::count_if(uses, [&](Money gain) { return gain >= own; }) == 1;
    }

    void doubt(int variable) {
        if (partner_[variable] != kAlways) doubted_[partner_[variable]] = true;
        doubted_[variable] = true;
    }

    // Doubted variables that share a customer are in one core, with all of their customers.
    std::vector<CoreProblem> cut() {
        UnionFind linked(problem_.size());
        std::vector<int> anchor(problem_.customers(), kAlways);
        for (int customer = 0; customer < problem_.customers(); ++customer) {
            for_each_variable(problem_, customer, [&](int variable) {
                if (!doubted_[variable]) return;
                if (anchor[customer] == kAlways) anchor[customer] = variable;
                linked.join(variable, anchor[customer]);
            });
        }
        for (int at = 1; at <= problem_.openings; ++at) {
            if (doubted_[at] && partner_[at] != kAlways) linked.join(at, partner_[at]);
        }
        std::map<int, CoreProblem> by_root;
        for (int at = 1; at < problem_.size(); ++at) {
            if (doubted_[at]) by_root[linked.find(at)].costs.emplace_back(at, 0);
        }
        for (int customer = 0; customer < problem_.customers(); ++customer) {
            if (anchor[customer] != kAlways)
                by_root[linked.find(anchor[customer])].customers.push_back(customer);
        }
        std::vector<CoreProblem> cores;
        for (auto& [root, core] : by_root) cores.push_back(std::move(core));
        share_costs(cores);
        work_ += std::ssize(problem_.offers);
        return cores;
    }

    // A variable costs a core what the core's customers credit it, less a share of its gain over
    // all customers. A trusted variable may be in several cores; each then has a copy of it.
    void share_costs(std::vector<CoreProblem>& cores) const {
        std::vector<int> copies(problem_.size());
        std::vector<Money> credits(problem_.size());
        std::vector<const CoreProblem*> seen_by(problem_.size());
        for (CoreProblem& core : cores) {
            const auto add = [&](int variable) {
                if (variable != kAlways && !doubted_[variable] &&
                    std::exchange(seen_by[variable], &core) != &core)
                    core.costs.emplace_back(variable, 0);
            };
            for (const int customer : core.customers) {
                for_each_variable(problem_, customer,
                                  [&](int variable) { add(variable), add(partner_[variable]); });
                for_each_credit(problem_, customer,
                                [&](int variable, Money amount) { credits[variable] += amount; });
            }
            std::ranges::sort(core.costs);
            for (auto& [variable, cost] : core.costs)
                cost = std::exchange(credits[variable], 0), ++copies[variable];
            credits[kAlways] = 0;
        }
        std::vector<Money> left = gains_;
        for (CoreProblem& core : cores) {
            for (auto& [variable, cost] : core.costs) {
                const Money share = left[variable] / copies[variable]--;
                left[variable] -= share;
                cost -= share;
            }
        }
    }

    // Identifies the core and the response in it.
    std::vector<Money> key_of(const CoreProblem& core) const {
        std::vector<Money> key;
        for (const auto& [variable, cost] : core.costs)
            key.insert(key.end(), {4 * variable + 2 * doubted_[variable] + taken_[variable], cost});
        return key;
    }

    // The variables of the core in which a solution differs from the response.
    std::vector<int> flips(const CoreProblem& core, const Choices& solution) const {
        std::vector<int> found;
        for (const auto& [variable, cost] : core.costs) {
            if ((solution[problem_.variables[variable].move] == Choice::kYes) != taken_[variable])
                found.push_back(variable);
        }
        return found;
    }

    void solve(CoreProblem& core, WorkLimit work_limit) const {
        Problem problem;
        problem.extract(problem_, core.customers, core.costs);
        Choices choices = response();
        std::vector<std::uint8_t> taken = {1};
        for (const auto& [variable, cost] : core.costs) taken.push_back(taken_[variable]);
        const Money before = problem.profit(taken);
        Shortlist shortlist;
        shortlist.reset(nullptr, 2);
        shortlist.offer(before, choices);
        for (const auto& [variable, cost] : core.costs)
            choices[problem_.variables[variable].move] = Choice::kFree;

        const auto strays = [&] {
            core.strays.clear();
            for (const auto& [revenue, solution] : shortlist.entries()) {
                for (const int variable : flips(core, solution)) {
                    if (!doubted_[variable]) core.strays.push_back(variable);
                }
            }
            return !core.strays.empty();
        };
        Tree tree;
        core.finished = tree.run(problem, choices, shortlist, work_limit, deadline_, strays);
        core.work = tree.work();
        core.tied = shortlist.entries().size() > 1;
        if (!strays() && shortlist.profit() > before) core.better = flips(core, shortlist.first());
    }

    void note_ties(const CoreProblem& core, bool tied) {
        for (const auto& [variable, cost] : core.costs) {
            if (tied) tied_.push_back(variable);
        }
    }

    // Grows the cores until each has proved the response, as it has by then become.
    bool prove(Money first_profit) {
        std::map<std::vector<Money>, bool> settled;  // whether with ties
        while (true) {
            std::vector<CoreProblem> cores = cut();
            tied_.clear();
            std::erase_if(cores, [&](const CoreProblem& core) {
                const auto known = settled.find(key_of(core));
                if (known == settled.end()) return false;
                note_ties(core, known->second);
                return true;
            });
            if (cores.empty()) return true;
            if (stopped() || (profit_ > first_profit && work_ > work_limit_.once_improved))
                return false;
            solve_all(cores);

            // Flips of doubted variables gain in the whole problem just what they gain in the
            // core.
            bool stuck = false;
            for (const CoreProblem& core : cores) {
                work_ += core.work;
                for (const int variable : core.better) taken_[variable] ^= 1;
                if (!core.strays.empty()) continue;
                if (core.finished) settled[key_of(core)] = core.tied;
                stuck = stuck || !core.finished;
            }
            profit_ = problem_.profit(taken_);
            if (stuck) return false;
            if (std::ranges::all_of(cores, &CoreProblem::held)) {
                for (const CoreProblem& core : cores) note_ties(core, core.tied);
                return true;
            }
            for (const CoreProblem& core : cores) {
                for (const int variable : core.strays) doubt(variable);
            }
        }
    }

    void solve_all(std::vector<CoreProblem>& cores) const {
        std::ranges::stable_sort(cores, std::greater(),
                                 [](const CoreProblem& core) { return core.customers.size(); });
        const WorkLimit left{work_limit_.work - work_, work_limit_.once_improved,
                             work_limit_.hopeless};
        for_each_parallel(cores.size(), threads_, deadline_,
                          [&](std::size_t at) { solve(cores[at], left); });
    }

    Problem& problem_;
    const Choices& choices_;
    const WorkLimit work_limit_;
    const int threads_;
    Deadline& deadline_;
    Packer packer_;
    PackedProblem packed_;
    LagrangianBound lagrangian_;
    std::vector<std::uint8_t> taken_, doubted_;
    std::vector<int> partner_;  // the other move at the same site, or kAlways
    std::vector<Money> gains_;  // each variable's credits less its cost
    std::vector<int> tied_;
    Money profit_ = 0, bound_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace

CoreSolution solve_by_cores(Problem& problem, const Choices& choices, const Choices& guess,
                            WorkLimit work_limit, int threads, Deadline& deadline) {
    return CoreSolver(problem, choices, work_limit, threads, deadline).run(guess);
}

}  // namespace unfairloc::follower

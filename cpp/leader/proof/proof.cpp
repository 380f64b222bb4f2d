#include "leader/proof/proof.hpp"

#include <algorithm>

#include "follower/responder.hpp"
#include "leader/proof/bounder.hpp"
#include "leader/proof/branching.hpp"
#include "leader/proof/coverage.hpp"
#include "model/parallel.hpp"

namespace unfairloc::leader {
namespace {

constexpr double kSamplingShare = 0.05;  // of the work goes to responses to rounded solutions
constexpr int kCountedRoom = 3;  // subtrees with room for no more sites are counted out at once

class Prover {
  public:
    Prover(const Market& market, const Catchments& catchments, const ProofSettings& settings,
           Records& records, Deadline& deadline, int worker)
        : market_(market),
          settings_(settings),
          records_(records),
          deadline_(deadline),
          bounder_(market, catchments, deadline, nullptr, std::uint64_t(records.nodes + worker)),
          brancher_(market, nullptr),
          responder_(market),
          coverage_(Coverage::of(market)) {}

    void run(Frontier& frontier) {
        if (!frontier.empty()) sample({least_plan(market_), {}, {}});
        while (!frontier.empty() && !deadline_.expired() &&
               bounder_.work() + exact_work_ + (coverage_ ? coverage_->work() : 0) <
                   settings_.work) {
            auto task = frontier.take();
            if (!task) continue;
            discarded_ = -kUnavailable;
            std::vector<Subtree> rest = visit(std::move(task->second));
            frontier.finish(task->first, std::move(rest), discarded_);
            ++records_.nodes;
        }
    }

  private:
    // The least profit for which the subtree is worth searching.
    Money needed(const Subtree& subtree) const {
        if (records_.value() <= settings_.enough) return settings_.enough + 1;
        const Play best = *records_.best();
        return best.leader_profit + !precedes(sure_plan(market_, subtree.domains), best.plan);
    }

    std::vector<Subtree> visit(Subtree subtree) {
        const Money least = needed(subtree), before = subtree.bound;
        if (before < least) {
            discarded_ = before;
            return {};
        }
        if (coverage_) {
            const auto room =
                market_.leader_limit - std::ssize(sure_plan(market_, subtree.domains).open);
            const int site = coverage_->narrow(subtree, least);
            discarded_ = std::min(before, least - 1);
            if (subtree.bound < least) return {};
            if (room <= Coverage::kMostRoom)
                return count_out(std::move(subtree), least, room > kCountedRoom ? site : -1);
        }
        if (!bounder_.propagate(subtree)) return cut_off(subtree);
        if (deadline_.expired()) return {subtree};
        if (!plan_is_fixed(market_, subtree.domains)) {
            discarded_ = std::max(discarded_, bounder_.relax(subtree, least));
            if (subtree.bound < least || std::ranges::count(subtree.domains, 0) > 0)
                return cut_off(subtree);
            brancher_.learn(subtree, double(before - subtree.bound) / double(before - least + 1));
        }
        if (plan_is_fixed(market_, subtree.domains)) {
            if (value(sure_plan(market_, subtree.domains))) return {};
            return {subtree};
        }
        if (double(exact_work_) < kSamplingShare * double(bounder_.work()))
            sample(rounded(subtree));
        return brancher_.split(subtree);
    }

    // Branches on the site, or without one goes through all plans that no response caps.
    std::vector<Subtree> count_out(Subtree subtree, Money least, int site) {
        if (site >= 0) {
            std::vector<Subtree> children(2, subtree);
            children[0].domains[site] &= static_cast<Domain>(~kMayLead);
            children[1].domains[site] &= kMayLead;
            return children;
        }
        const auto survivor = [&](const Plan& plan) { return value(plan); };
        if (coverage_->exhaust(subtree, least, survivor, deadline_)) return {};
        return {subtree};
    }

    std::vector<Subtree> cut_off(const Subtree& subtree) {
        brancher_.learn(subtree, 1);
        return {};
    }

    bool legal(const Plan& plan) const { return within_limits(market_, plan); }

    // Records the plan's exact value; false if time ran out.
    bool value(const Plan& plan) {
        if (!legal(plan)) return true;
        const Play play = answer({plan, {}, {}}, {});
        if (play.exact && play.leader_profit <= settings_.enough)
            discarded_ = std::max(discarded_, play.leader_profit);
        return play.exact;
    }

    // The play nearest to the relaxation's solution, as far as the limits allow.
    Play rounded(const Subtree& subtree) const {
        const Footing& footing = subtree.inheritance->footing;
        std::vector<std::pair<float, int>> wanted;
        float total = 0.5;
        for (int site = 0; site < market_.sites(); ++site) {
            if (market_.required[site] || !(subtree.domains[site] & kMayLead)) continue;
            wanted.emplace_back(-footing.sites[site][kLeaderLane], site);
            total += footing.sites[site][kLeaderLane];
        }
        std::ranges::sort(wanted);
        wanted.resize(std::min(wanted.size(), static_cast<std::size_t>(total)));
        Play play{least_plan(market_), {}, {}};
        const auto try_adding = [&](Sites& sites, int site) {
            const auto at = sites.insert(std::ranges::upper_bound(sites, site), site);
            if (!legal(play.plan)) sites.erase(at);
        };
        for (const auto& [share, site] : wanted) try_adding(play.plan.open, site);
        for (const int site : play.plan.open) {
            const Domain domain = subtree.domains[site];
            if (domain & kMayBeShielded &&
                (!(domain & kMayStandBare) || footing.shield(site) > 0.5f))
                try_adding(play.plan.shielded, site);
        }
        for (int site = 0; site < market_.sites() && !market_.follower_limited(); ++site) {
            if (footing.sites[site][kFollowerLane] > 0.5f &&
                !std::ranges::binary_search(play.plan.open, site))
                play.opened.push_back(site);
        }
        return play;
    }

    // Looks at a plan for what the Follower's response teaches; it may also be a record.
    void sample(const Play& guess) { answer(guess, {follower::glance(market_)}); }

    Play answer(const Play& guess, follower::Patience patience) {
        const Play play = responder_.respond_from(guess, patience, deadline_);
        exact_work_ += 2 * responder_.work() + 100 * market_.customers();
        ++records_.evaluations;
        const Play kept = without_losses(market_, play);
        if (kept.leader_profit > settings_.enough) records_.offer(kept);
        if (coverage_) coverage_->learn(play.opened);
        if (!deadline_.expired()) bounder_.learn(guess, play);
        return play;
    }

    const Market& market_;
    const ProofSettings& settings_;
    Records& records_;
    Deadline& deadline_;
    Bounder bounder_;
    Brancher brancher_;
    follower::Responder responder_;
    const std::unique_ptr<Coverage> coverage_;
    std::int64_t exact_work_ = 0;
    Money discarded_ = 0;
};

}  // namespace

Subtree root_subtree(const Market& market) {
    const Money bound = market.most_leader_revenue() - outlay(market, least_plan(market));
    return {root_domains(market), bound, nullptr};
}

void prove(const Market& market, const ProofSettings& settings, Frontier& frontier,
           Records& records, Deadline& deadline) {
    if (frontier.empty() || deadline.expired()) return;
    const Catchments catchments(market);
    run_parallel(settings.threads, deadline, [&](int worker) {
        Prover(market, catchments, settings, records, deadline, worker).run(frontier);
    });
}

}  // namespace unfairloc::leader

#include "leader/proof/branching.hpp"

#include <algorithm>
#include <cmath>

#include "model/tune.hpp"

namespace unfairloc::leader {
namespace {

// A split asks whether a site has one of these uses. A choice is a site, a question and an answer.
constexpr Domain kQuestions[] = {kMayLead, kMayFollow, kMayBeEmpty, kMayBeShielded};
constexpr int kKinds = 2 * std::size(kQuestions);

double share_of(const Footing& footing, int site, Domain domain, Domain uses) {
    double yes = 0, all = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
        const double share = has_lane(lanes_of(domain), lane) ? footing.sites[site][lane] + 1e-3 : 0;
        all += share;
        if (has_lane(lanes_of(uses), lane)) yes += share;
    }
    return uses == kMayBeShielded ? footing.shield(site) : yes / all;
}

}  // namespace

Brancher::Brancher(const Market& market)
    : market_(market), records_(kKinds * market.sites()), overall_(kKinds, {0.2, 1}) {}

double Brancher::promise(int choice, double surprise) const {
    const Record& own = records_[choice];
    const Record& overall = overall_[choice % kKinds];
    const double prior = TUNE(P_PRIOR, 1);
    const double rate = (own.closed + prior * overall.closed / overall.surprise * TUNE(P_OPT, 1.5)) / (own.surprise + prior);
    return TUNE(P_PSEUDO, 1) ? rate * surprise : surprise;
}

void Brancher::learn(const Subtree& child, double closed) {
    if (child.choice < 0) return;
    for (Record* record : {&records_[child.choice], &overall_[child.choice % kKinds]}) {
        record->closed = TUNE(P_FORGET, 0.99) * record->closed + closed;
        record->surprise = TUNE(P_FORGET, 0.99) * record->surprise + child.surprise;
    }
}

std::vector<Subtree> Brancher::split(const Subtree& parent) const {
    std::vector<Subtree> children(2, parent);
    double best = -1;
    for (int site = 0; site < market_.sites(); ++site) {
        const Domain domain = parent.domains[site];
        for (int question = 0; question < std::ssize(kQuestions); ++question) {
            const Domain uses = kQuestions[question];
            if (!(domain & uses) || surely(domain, uses)) continue;
            // Under its limit, little follows from where the Follower is.
            const bool about_follower = uses == kMayFollow || uses == kMayBeEmpty;
            if (about_follower && market_.follower_limited()) continue;
            if (uses == kMayBeEmpty && (lanes_of(domain) != 7 || !TUNE(P_QE, 0))) continue;
            const double yes = share_of(parent.inheritance->footing, site, domain, uses);
            const double surprises[2] = {yes + TUNE(P_BASE, 0.1), 1 - yes + TUNE(P_BASE, 0.1)};
            const int choice = kKinds * site + 2 * question;
            const double no = promise(choice, surprises[0]), ye = promise(choice + 1, surprises[1]);
            const double score = std::pow(no + 1e-6, TUNE(P_PNO, 1)) * (ye + 1e-6) * (about_follower ? TUNE(P_FW, 2) : 1);
            if (score <= best) continue;
            best = score;
            for (const int answer : {0, 1}) {
                children[answer].choice = choice + answer;
                children[answer].surprise = static_cast<float>(surprises[answer]);
            }
        }
    }
    const int site = children[0].choice / kKinds;
    const Domain uses = kQuestions[children[0].choice % kKinds / 2];
    children[0].domains[site] &= static_cast<Domain>(~uses);
    children[1].domains[site] &= uses;
    return children;
}

}  // namespace unfairloc::leader

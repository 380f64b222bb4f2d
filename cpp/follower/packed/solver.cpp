#include "follower/packed/solver.hpp"

#include <algorithm>
#include <limits>

#include "follower/packed/bound.hpp"

namespace unfairloc::follower::packed {
namespace {

constexpr int kMostCustomers = 64;
constexpr Money kMostSum = std::numeric_limits<Lane>::max();
constexpr Money kMostRevenue = kMostOffer - 1;  // the Follower's

constexpr int kSpan = 5;                   // steps before a node branches
constexpr int kAgeOfChild = 4;             // inherited prices move less than the root's must
constexpr int kRounding = kWhole * 2 / 3;  // the share from which a trial response makes a move
constexpr float kClosingWeight = 12;       // deciding a closing cuts or merges whole stages
constexpr int kMostNodes = 2000;

// The finest scale for the Follower's money that fits the lanes: at least 1.
int unit_for(const Market& market) {
    Money best = 1;
    for (int customer = 0; customer < market.customers(); ++customer) {
        const Money* offers = market.follower_profits(customer);
        best = std::max(best, *std::max_element(offers, offers + market.sites()));
    }
    return int(std::min(kMostSum / (market.most_follower_revenue() + 1), kMostOffer / best));
}

template <int kLanes>
class Tree final : public Solver {
  public:
    explicit Tree(const Market& market) : table_(market, unit_for(market)), bound_(table_) {}

    bool decide(Choices& choices) override {
        Node root{};
        for (int site = 0; site < table_.sites; ++site) {
            root.openable.add(site, choices[opening(site)] == Choice::kFree);
            root.gates.add(site, choices[closing(site)] == Choice::kFree);
            root.standing.add(site, choices[closing(site)] == Choice::kNo);
        }
        Moves idle;
        idle.spare(root.standing | root.gates);
        keep(idle, 0);
        nodes_left_ = kMostNodes;
        explore(root);
        for (int site = 0; site < table_.sites; ++site) {
            choices[opening(site)] = best_.opened.has(site) ? Choice::kYes : Choice::kNo;
            choices[closing(site)] = best_.standing.has(site) ? Choice::kNo : Choice::kYes;
        }
        return nodes_left_ >= 0;
    }

  private:
    using Row = packed::Row<kLanes>;
    using Node = packed::Node<kLanes>;
    enum class Verdict { kDone, kShrunk, kSplit };

    void keep(const Moves& response, int profit) {
        best_ = response;
        profit_ = profit;
        leader_revenue_ = table_.least_leader_revenue(response);
    }

    // Whether a response among these moves that earns up to `bound` could replace the best one.
    bool promising(const Moves& moves, int bound) const {
        if (bound < profit_ || bound >= profit_ + table_.unit) return bound >= profit_;
        return table_.least_leader_revenue(moves) < leader_revenue_;
    }

    // Rounds the shares, and then opens whatever else pays.
    void try_solution(const Node& node) {
        Moves moves = node;
        SiteSet spared, opened;
        for (const int site : moves.gates) spared.add(site, node.closing_shares[site] < kRounding);
        moves.spare(spared);
        for (const int site : moves.gates) table_.close(moves, site);
        for (const int site : moves.openable)
            opened.add(site, node.opening_shares[site] > kRounding);
        for (const int site : opened) table_.open(moves, site);
        const Row wall = table_.first_place(moves.standing);
        Row paid = table_.best_offers(moves.opened, wall);
        while (!moves.openable.empty()) {
            int best = -1;  // the gain and the site in one number, so that nothing branches
            for (const int site : moves.openable) {
                const int gain = excess(table_.offers_before(site, wall), paid).sum() -
                                 table_.opening_cost[site];
                moves.openable.remove(site, gain < 0);
                best = std::max(best, gain * kMostSites + site);
            }
            if (best < 0) break;
            table_.open(moves, best % kMostSites);
            paid = max(paid, table_.offers_before(best % kMostSites, wall));
        }
        const int profit = paid.sum() - moves.spent;
        if (promising(moves, profit)) keep(moves, profit);
    }

    // Decides the moves whose opposite would take the bound below the best profit. Returns whether
    // the node must be set up again, which is not worth it for one move among others.
    bool decide_by_regret(Node& node, int slack) const {
        SiteSet opened, dropped, closed, spared;
        for (const int site : node.openable) {
            const int worth = bound_.opening_worth(node, site);
            opened.add(site, worth > slack);
            dropped.add(site, -worth > slack);
        }
        for (const int site : node.gates) {
            const int worth = bound_.closing_worth(node, site);
            closed.add(site, worth > slack);
            spared.add(site, -worth > slack);
        }
        node.openable = node.openable - dropped;
        const SiteSet changed = opened | closed | spared;
        if (!changed.several() && changed != (node.openable | node.gates)) return false;
        node.spare(spared);
        for (const int site : closed) table_.close(node, site);
        for (const int site : opened) table_.open(node, site);
        return true;
    }

    Verdict tighten(Node& node) {
        const int age = node.priced ? kAgeOfChild : 0;
        bound_.set_up(node);
        int best = std::numeric_limits<int>::max();
        for (int step = 0;; ++step) {
            const int bound = bound_.evaluate(node);
            const bool last = step == kSpan;
            if (last && bound >= profit_) try_solution(node);
            if (bound < best || last) {
                best = std::min(best, bound);
                if (!promising(node, best)) return Verdict::kDone;
                if (decide_by_regret(node, bound - profit_)) return Verdict::kShrunk;
            }
            if (last) return Verdict::kSplit;
            bound_.improve(node, age + step, profit_);
        }
    }

    int pick_move(const Node& node) const {
        float best = -1;
        int chosen = 0;
        const auto weigh = [&](int move, Lane lane, float stake) {
            const float share = float(lane) / kWhole;
            const float score = (share * share * (1 - share) + 1e-4f) * stake;
            if (score > best) best = score, chosen = move;
        };
        for (const int site : node.openable)
            weigh(opening(site), node.opening_shares[site], bound_.opening_stake(site));
        for (const int site : node.gates)
            weigh(closing(site), node.closing_shares[site],
                  kClosingWeight * bound_.closing_stake(site));
        return chosen;
    }

    // Makes the move in a child, and explores that. The node is left as the other branch.
    void branch(Node& node, int move) {
        const int site = site_of(move);
        Node child = node;
        if (is_opening(move)) {
            table_.open(child, site);
            node.openable.remove(site);
        } else {
            table_.close(child, site);
            node.spare({std::uint64_t{1} << site});
        }
        explore(child);
    }

    void explore(Node& node) {
        while (--nodes_left_ >= 0) {
            if (node.decided()) return try_solution(node);
            const Verdict verdict = tighten(node);
            if (verdict == Verdict::kDone) return;
            if (verdict == Verdict::kSplit) branch(node, pick_move(node));
        }
    }

    const Table<kLanes> table_;
    Bound<kLanes> bound_;
    Moves best_;
    int profit_ = 0, leader_revenue_ = 0;  // of the best response
    int nodes_left_ = 0;
};

}  // namespace

bool fits(const Market& market) {
    return market.customers() <= kMostCustomers && market.sites() <= kMostSites &&
           !market.follower_limited() && market.most_leader_revenue() <= kMostSum &&
           market.most_follower_revenue() <= kMostRevenue;
}

std::unique_ptr<Solver> solver_for(const Market& market) {
    if (market.customers() <= 24) return std::make_unique<Tree<24>>(market);
    if (market.customers() <= 40) return std::make_unique<Tree<40>>(market);
    return std::make_unique<Tree<kMostCustomers>>(market);
}

}  // namespace unfairloc::follower::packed

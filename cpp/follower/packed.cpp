#include "follower/packed.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>

namespace unfairloc::follower {
namespace {

using Lane = std::int16_t;

constexpr int kMostCustomers = 64, kMostSites = 64;
constexpr int kMostClosable = 5;  // with more, one tree over all closings is faster
constexpr int kUnit = 8;  // money is multiplied by at least this, so that prices can be fractions
constexpr int kWhole = 128;  // a share of 1, in a lane
constexpr int kSpan = 8;     // iterations between branchings
constexpr int kMostIterations = 20'000;

// The lane loops have a fixed length and no branches, so that compilers turn them into the vector
// instructions that every x86-64 and ARM64 processor has. No sum over lanes can overflow: each is
// at most the Follower's whole revenue, which `fits_packed` has checked.
template <int kLanes>
class Packed {
  public:
    Packed(const Market& market, const Choices& choices, Shortlist& shortlist)
        : market_(market), shortlist_(shortlist), rules_(choices), response_(choices) {
        unit_ = int(std::numeric_limits<Lane>::max() / (market.most_follower_revenue() + 1));
        for (int site = 0; site < market.sites(); ++site) {
            if (choices[closing(site)] == Choice::kFree) closable_[closables_++] = site;
            places_[site].fill(0);
            profits_[site].fill(0);
            costs_[site] = scaled(market.follower_cost[site]);
        }
        for (int customer = 0; customer < market.customers(); ++customer) {
            for (int place = 0; place < market.sites(); ++place) {
                const int site = market.order(customer)[place];
                places_[site][customer] = static_cast<Lane>(place);
                profits_[site][customer] = Lane(unit_ * market.follower_profits(customer)[place]);
            }
        }
    }

    // A greedy search comes first, so that most sets of closings can be dismissed at a glance.
    bool run() {
        Node root;
        unsigned best = 0;
        if (set_up(best, root)) open_greedily(root);
        for (unsigned tried = 0; tried < 2u * closables_; ++tried) {
            const unsigned closed = best ^ (1u << (tried % closables_));
            const Money before = shortlist_.profit();
            if (set_up(closed, root)) open_greedily(root);
            if (shortlist_.profit() > before) best = closed;
        }
        for (unsigned change = 0; change < 1u << closables_ && left_ > 0; ++change) {
            if (set_up(best ^ change, root)) explore(root);
        }
        return left_ > 0;
    }

  private:
    using Row = std::array<Lane, kLanes>;

    struct Candidate {
        int site;
        float share;
    };
    struct Node {
        Row paid, price;  // what each customer pays the open sites, and its price: never less
        std::uint64_t opened;
        int spent, count;
        std::array<Candidate, kMostSites> candidates;
    };

    // A cost above all revenue is as good as any higher one: nobody pays it.
    int scaled(Money cost) const {
        return unit_ * static_cast<int>(std::min(cost, market_.most_follower_revenue() + 1));
    }

    static int sum(const Row& row) {
        Lane total = 0;
        for (int lane = 0; lane < kLanes; ++lane) total = Lane(total + row[lane]);
        return total;
    }

    static int excess(const Row& offers, const Row& prices) {
        Lane total = 0;
        for (int lane = 0; lane < kLanes; ++lane)
            total = Lane(total + std::max(offers[lane], prices[lane]) - prices[lane]);
        return total;
    }

    static void raise(Row& row, const Row& floor) {
        for (int lane = 0; lane < kLanes; ++lane) row[lane] = std::max(row[lane], floor[lane]);
    }

    int incumbent() const { return unit_ * static_cast<int>(shortlist_.profit()); }

    // The plain facility location problem after these closings; false if it cannot pay.
    bool set_up(unsigned closed, Node& root) {
        root.spent = root.count = 0;
        root.opened = 0;
        for (int at = 0; at < closables_; ++at) {
            const bool closes = closed >> at & 1;
            response_[closing(closable_[at])] = closes ? Choice::kYes : Choice::kNo;
            root.spent += closes ? scaled(market_.closing_cost[closable_[at]]) : 0;
        }
        if (unit_ * market_.most_follower_revenue() - root.spent < incumbent()) return false;
        Row wall;
        wall.fill(kMostSites);
        for (int site = 0; site < market_.sites(); ++site) {
            if (response_[closing(site)] != Choice::kNo) continue;
            for (int lane = 0; lane < kLanes; ++lane)
                wall[lane] = std::min(wall[lane], places_[site][lane]);
        }
        root.paid.fill(0);
        best_ = root.paid;
        for (int site = 0; site < market_.sites(); ++site) {
            if (rules_[opening(site)] == Choice::kNo || response_[closing(site)] == Choice::kNo)
                continue;
            Row offers;
            for (int lane = 0; lane < kLanes; ++lane)
                offers[lane] = Lane(profits_[site][lane] & -(places_[site][lane] < wall[lane]));
            offers_[site] = offers;
            if (sum(offers) < costs_[site]) continue;
            root.candidates[root.count++] = {site, 0};
            raise(best_, offers);
        }
        for (int lane = 0; lane < kLanes; ++lane)
            root.price[lane] = Lane(best_[lane] - (best_[lane] >> 2) - (best_[lane] >> 3));
        return sum(best_) - root.spent >= incumbent();
    }

    void open(Node& node, int site) const {
        raise(node.paid, offers_[site]);
        raise(node.price, node.paid);
        node.opened |= std::uint64_t{1} << site;
        node.spent += costs_[site];
    }

    void write_response(const Node& node) {
        for (int site = 0; site < market_.sites(); ++site)
            response_[opening(site)] = node.opened >> site & 1 ? Choice::kYes : Choice::kNo;
    }

    void offer(const Node& node) {
        const int profit = sum(node.paid) - node.spent;
        if (profit < incumbent()) return;
        write_response(node);
        shortlist_.offer(profit / unit_, response_);
    }

    void open_greedily(Node& node) {
        while (true) {
            int best = -1, best_gain = -1;
            for (int at = 0; at < node.count; ++at) {
                const int site = node.candidates[at].site;
                const int gain = excess(offers_[site], node.paid) - costs_[site];
                if (gain > best_gain) best = at, best_gain = gain;
            }
            if (best < 0) return offer(node);
            open(node, node.candidates[best].site);
            node.candidates[best] = node.candidates[--node.count];
        }
    }

    bool hopeless(const Node& node, int bound) {
        if (bound < incumbent() || bound >= incumbent() + unit_) return bound < incumbent();
        write_response(node);
        for (int at = 0; at < node.count; ++at)
            response_[opening(node.candidates[at].site)] = Choice::kFree;
        return shortlist_.entry_profit(response_) > shortlist_.profit();
    }

    // One step of the method in relaxation.hpp. Returns the bound at the prices before the step,
    // and leaves each candidate's gain there in `gains`.
    int iterate(Node& node, float step, int* gains) const {
        int bound = sum(node.price) - node.spent;
        Row served{};
        const Row price = node.price;
        const float pace = 0.25f / step;
        for (int at = 0; at < node.count; ++at) {
            Candidate& candidate = node.candidates[at];
            const Row& offers = offers_[candidate.site];
            Row active;
            Lane mass = 0;
            for (int lane = 0; lane < kLanes; ++lane) {
                active[lane] = Lane(-(offers[lane] >= price[lane]));
                mass = Lane(mass + (active[lane] & offers[lane]));
            }
            const int gain = gains[at] = excess(offers, price) - costs_[candidate.site];
            bound += std::max(0, gain);
            const float moved = candidate.share + pace * float(gain) / float(mass + unit_);
            const float share = std::min(1.f, std::max(0.f, moved));
            const auto lead = static_cast<Lane>(kWhole * share);
            candidate.share = share;
            for (int lane = 0; lane < kLanes; ++lane)
                served[lane] = Lane(served[lane] + (active[lane] & lead));
        }
        const float rate = step / kWhole;
        for (int lane = 0; lane < kLanes; ++lane) {
            const float move = rate * float(best_[lane]) * float(served[lane] - kWhole);
            const float next = std::min(float(best_[lane]), float(price[lane]) + move);
            node.price[lane] = static_cast<Lane>(std::max(float(node.paid[lane]), next));
        }
        return bound;
    }

    // Tightens the bound and decides the candidates that it can; false if the node is finished.
    bool tighten(Node& node) {
        int gains[kMostSites], best = std::numeric_limits<int>::max();
        for (int iteration = 0; iteration < kSpan && node.count > 0; ++iteration, --left_) {
            const int bound = iterate(node, 0.2f / (1 + 0.3f * float(iteration)), gains);
            if (bound >= best) continue;
            if (hopeless(node, best = bound)) return false;
            const int slack = bound - incumbent();
            int kept = 0;
            for (int at = 0; at < node.count; ++at) {
                if (gains[at] > slack) open(node, node.candidates[at].site);
                node.candidates[kept] = node.candidates[at];
                kept += std::abs(gains[at]) <= slack;
            }
            node.count = kept;
        }
        return true;
    }

    void explore(Node& node) {
        while (left_ > 0 && tighten(node)) {
            if (node.count == 0) return offer(node);
            Candidate* end = node.candidates.data() + node.count;
            Candidate* chosen =
                std::ranges::max_element(node.candidates.data(), end, {}, &Candidate::share);
            const int site = chosen->site;
            *chosen = end[-1];
            --node.count;
            Node child = node;
            open(child, site);
            // A site that cannot pay beside those now open never will.
            child.count = 0;
            for (int at = 0; at < node.count; ++at) {
                const int other = node.candidates[at].site;
                child.candidates[child.count] = node.candidates[at];
                child.count += excess(offers_[other], child.paid) >= costs_[other];
            }
            explore(child);
        }
    }

    const Market& market_;
    Shortlist& shortlist_;
    const Choices& rules_;
    Choices response_;
    int unit_, closables_ = 0, left_ = kMostIterations;
    int closable_[kMostClosable], costs_[kMostSites];
    Row places_[kMostSites], profits_[kMostSites], offers_[kMostSites], best_;
};

}  // namespace

bool fits_packed(const Market& market, const Choices& choices) {
    if (market.customers() > kMostCustomers || market.sites() > kMostSites ||
        market.follower_limited() ||
        kUnit * (market.most_follower_revenue() + 1) > std::numeric_limits<Lane>::max())
        return false;
    int closable = 0;
    for (int site = 0; site < market.sites(); ++site)
        closable += choices[closing(site)] == Choice::kFree;
    return closable <= kMostClosable;
}

bool solve_packed(const Market& market, const Choices& choices, Shortlist& shortlist) {
    if (market.customers() <= 24) return Packed<24>(market, choices, shortlist).run();
    if (market.customers() <= 40) return Packed<40>(market, choices, shortlist).run();
    return Packed<kMostCustomers>(market, choices, shortlist).run();
}

}  // namespace unfairloc::follower

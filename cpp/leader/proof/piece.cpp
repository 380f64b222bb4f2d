#include "leader/proof/piece.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace unfairloc::leader {
namespace {

constexpr int kWidth = Forest::kWidth;
constexpr double kMostStake = 0x1p58;  // for all of a piece's amounts together, by size
constexpr float kWhole = 0.98f;        // a share that counts as decided
constexpr double kLeastInside = 0.6;   // of a raid's sites; above a half, so that it has one piece

bool whole(const Footing& footing) {
    return std::ranges::all_of(footing.sites,
                               [](const auto& lanes) { return std::ranges::max(lanes) > kWhole; });
}

}  // namespace

struct Piece::Draft {
    Draft(const Market& whole, const Catchments& catchments, const Bounder& root, const Sites& core)
        : market(whole),
          program(root.program()),
          forest(program.forest()),
          own(whole.sites()),
          objective(forest.columns()),
          renumbered(whole.sites(), -1) {
        for (const int site : core) own[site] = true;
        complete = own;
        add_rows(root);
        add_columns(root.sweeper());
        choose_customers(catchments);
        write_stakes();
    }

    // A row's slack belongs to the piece that holds its site, or most of a raid's. The row must
    // hold in the piece too, or its slack could turn negative there.
    void add_rows(const Bounder& root) {
        const auto add = [&](int row) {
            const double multiplier = root.sweeper().multiplier(row);
            const auto extra = [&](const Program::Entry& entry) {
                return entry.column >= forest.columns();
            };
            if (multiplier == 0 || std::ranges::any_of(program.row(row), extra)) return false;
            for (const auto& [column, coefficient] : program.row(row))
                objective[column] += multiplier * double(coefficient);
            return true;
        };
        for (int row = 0; row < program.rows(); ++row) {
            const auto site = DeviationWriter::single_move_site(program.key(row), market.sites());
            if (site && own[*site]) add(row);
        }
        for (const auto& [row, raid] : root.written()) {
            const auto inside =
                std::ranges::count_if(raid->cleared, [&](int site) { return own[site]; });
            if (raid->kind != Deviation::Kind::kRaid ||
                double(inside) <= kLeastInside * double(raid->cleared.size()) || !add(row))
                continue;
            raids.push_back(*raid);
            for (const int site : raid->cleared) complete[site] = true;
        }
    }

    // A fork's slack belongs to the piece that holds its customer's favourite site.
    void add_columns(const Sweeper& sweeper) {
        for (int site = 0; site < market.sites(); ++site) {
            if (!own[site]) continue;
            for (int lane = 0; lane < kLanes; ++lane) {
                if (!has_lane(lanes_of(program.domains()[site]), lane)) continue;
                const double shielded =
                    lane == kLeaderLane ? sweeper.regret(site, Use::kShielded) : HUGE_VAL;
                objective[forest.site_column(site, lane)] -=
                    std::min(shielded, sweeper.regret(site, Use(lane)));
            }
        }
        for (int at = 0; at < std::ssize(forest.forks()); ++at) {
            const Forest::Fork& fork = forest.forks()[at];
            for (int lane = 0; lane < kLanes && own[market.order(fork.customer)[0]]; ++lane) {
                if (!has_lane(fork.lanes, lane)) continue;
                const double surplus = sweeper.surplus(at, lane);
                objective[kWidth * (forest.first_fork() + at) + lane] += surplus;
                if (fork.site != Forest::kNoSite)
                    objective[forest.site_column(fork.site, lane)] -= std::max(0.0, surplus);
            }
        }
    }

    void choose_customers(const Catchments& catchments) {
        for (int at = 0; at < std::ssize(forest.forks()); ++at) {
            const double* lanes = &objective[kWidth * (forest.first_fork() + at)];
            if (std::any_of(lanes, lanes + kLanes, [](double amount) { return amount != 0; }))
                forks[forest.forks()[at].customer].push_back(at);
        }
        for (int site = 0; site < market.sites(); ++site) {
            const double* lanes = &objective[kWidth * site];
            if (complete[site] ||
                std::any_of(lanes, lanes + kLanes, [](double amount) { return amount != 0; }))
                number(site);
            if (!complete[site]) continue;
            for (const Contact& contact : catchments.of(site)) forks[contact.customer];
        }
        for (const auto& [customer, list] : forks) {
            for (int place = 0; place < market.reach(customer); ++place) {
                orders.add(number(market.order(customer)[place]),
                           market.leader_profits(customer)[place],
                           market.follower_profits(customer)[place]);
            }
            orders.end_customer();
        }
        for (Deviation& raid : raids) {
            for (Sites* list : {&raid.opened, &raid.cleared}) {
                for (int& site : *list) site = renumbered[site];
            }
        }
    }

    int number(int site) {
        if (renumbered[site] < 0) {
            renumbered[site] = static_cast<int>(sites.size());
            sites.push_back(site);
            terms.copy_site(market, site);
        }
        return renumbered[site];
    }

    // Rounding up keeps a bound on these stakes a bound on the slacks.
    Money stake(double amount) {
        size += std::abs(amount) + 1;
        return size < kMostStake ? static_cast<Money>(std::ceil(amount)) : 0;
    }

    // A fork's lanes are events of its customer's walk: it goes on, or it ends there; where the
    // walk is cut short, it ends there or later, and with the Leader also if it ends with nobody.
    void write_stakes() {
        for (const int site : sites) {
            const double* lanes = &objective[kWidth * site];
            const double constant = site == sites.front() ? objective[forest.one()] : 0;
            stakes.sites.push_back({stake(lanes[0] + constant), stake(lanes[1] + constant),
                                    stake(lanes[2] + constant)});
            stakes.complete.push_back(complete[site]);
            domains.push_back(program.domains()[site]);
        }
        for (const auto& [customer, list] : forks) {
            double passed = 0, tail[kLanes] = {};
            auto next = list.begin();
            for (int place = 0; place < market.reach(customer); ++place) {
                double lanes[kLanes] = {};
                for (; next != list.end() && forest.forks()[*next].place == place; ++next) {
                    const bool cut = forest.forks()[*next].site == Forest::kNoSite;
                    std::copy_n(&objective[kWidth * (forest.first_fork() + *next)], int{kLanes},
                                cut ? tail : lanes);
                }
                stakes.with_follower.push_back(
                    stake(passed + lanes[kFollowerLane] + tail[kFollowerLane]));
                stakes.with_leader.push_back(
                    stake(passed + lanes[kLeaderLane] + tail[kLeaderLane]));
                passed += lanes[kEmptyLane];
            }
            stakes.with_nobody.push_back(stake(passed + tail[kLeaderLane]));
        }
    }

    const Market& market;
    const Program& program;
    const Forest& forest;
    std::vector<std::uint8_t> own, complete;
    std::vector<double> objective;          // minus the piece's slacks, over the root's columns
    std::map<int, std::vector<int>> forks;  // of each of the piece's customers, those with a stake
    std::vector<int> renumbered;
    double size = 0;

    Sites sites;
    Terms terms;
    Orders orders;
    Stakes stakes;
    Domains domains;
    std::vector<Deviation> raids;
};

Piece::Piece(const Market& market, const Catchments& catchments, const Bounder& root,
             const Sites& core)
    : Piece(Draft(market, catchments, root, core)) {}

Piece::Piece(Draft draft)
    : sites_(std::move(draft.sites)),
      market_(std::move(draft.orders), std::move(draft.terms)),
      catchments_(market_),
      stakes_(std::move(draft.stakes)),
      brancher_(market_, &stakes_) {
    Deviations raids;
    for (Deviation& raid : draft.raids)
        raids.push_back(std::make_shared<Deviation>(std::move(raid)));
    Footing none;
    none.sites.resize(sites_.size());
    frontier_.add({std::move(draft.domains), market_.total(),
                   std::make_shared<Inheritance>(std::move(none), std::move(raids))});
    if (!(draft.size < kMostStake)) frontier_.finish(frontier_.take()->first, {}, 0);
}

Money Piece::bound() const {
    const Money open = frontier_.bound();  // first: the floor rises before a subtree leaves
    return std::min<Money>(0, std::max<Money>(open, floor_));
}

void Piece::aim_at(const std::vector<Use>& uses) {
    const auto lane = [&](int site) { return std::min(int(uses[sites_[site]]), int{kLeaderLane}); };
    Money sum = 0;
    for (int site = 0; site < market_.sites(); ++site) sum += stakes_.sites[site][lane(site)];
    for (int customer = 0; customer < market_.customers(); ++customer) {
        const Index *order = market_.order(customer), *end = order + market_.reach(customer);
        const Index* first =
            std::find_if(order, end, [&](int site) { return lane(site) != kEmptyLane; });
        const auto pair = market_.orders().starts[customer] + (first - order);
        sum += first == end ? stakes_.with_nobody[customer]
                            : (lane(*first) == kLeaderLane ? stakes_.with_leader
                                                           : stakes_.with_follower)[pair];
    }
    floor_ = std::max<Money>(floor_, sum);
}

// What cannot pass the floor is dropped. A subtree whose solution is whole raises the floor.
void Piece::tighten(std::int64_t work, Deadline& deadline) {
    Bounder bounder(market_, catchments_, deadline, &stakes_, work_);
    bounder.lessons = std::move(lessons_);
    while (!frontier_.empty() && bounder.work() < work && !deadline.expired()) {
        const auto [ticket, taken] = *frontier_.take();
        Subtree subtree = taken;
        const Money needed = floor_ + 1, before = subtree.bound;
        std::vector<Subtree> rest;
        if (before >= needed && bounder.propagate(subtree)) {
            bounder.relax(subtree, needed);
            const bool open =
                subtree.bound >= needed && std::ranges::count(subtree.domains, 0) == 0;
            brancher_.learn(
                subtree, open ? double(before - subtree.bound) / double(before - needed + 1) : 1);
            if (open && deadline.expired()) {
                rest = {taken};
            } else if (open && (plan_is_fixed(market_, subtree.domains) ||
                                whole(subtree.inheritance->footing))) {
                floor_ = subtree.bound;
            } else if (open) {
                rest = brancher_.split(subtree);
            }
        }
        frontier_.finish(ticket, std::move(rest), -kUnavailable);
    }
    lessons_ = std::move(bounder.lessons);
    work_ += bounder.work() + 1;
}

}  // namespace unfairloc::leader

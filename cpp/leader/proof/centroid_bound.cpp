#include "leader/proof/centroid_bound.hpp"

#include <algorithm>
#include <array>

namespace unfairloc::leader {
namespace {

constexpr std::size_t kMostWords = 16;
constexpr std::size_t kMostResponseBytes = std::size_t{32} << 20;
constexpr std::size_t kResponsesKept = 2000;  // from one slice to the next
constexpr std::size_t kResponsesTried = 48;   // on a plan with room for two sites or more

}  // namespace

std::unique_ptr<CentroidBound> CentroidBound::of(const Market& market, std::vector<Sites>& known) {
    if (market.leader_limit >= market.sites() ||
        std::ranges::count(market.existing, 0) < market.sites() ||
        std::size_t(market.customers()) > 64 * kMostWords ||
        std::ranges::any_of(market.protection_cost, available))
        return nullptr;
    for (int customer = 0; customer < market.customers(); ++customer) {
        if (market.follower_reach(customer) < market.sites()) return nullptr;
        const Money* offers = market.follower_profits(customer);
        for (int place = 0; place < market.sites(); ++place) {
            if (offers[place] != offers[0] || market.leader_profits(customer)[place] > offers[0])
                return nullptr;
        }
    }
    const auto costly = [](Money cost) { return cost > 0 && available(cost); };
    return std::ranges::any_of(market.follower_cost, costly)
               ? nullptr
               : std::make_unique<CentroidBound>(market, known);
}

CentroidBound::CentroidBound(const Market& market, std::vector<Sites>& known)
    : market_(market),
      known_(known),
      words_((market.customers() + 63) / 64),
      weights_(words_ * 8 * 256) {
    for (int customer = 0; customer < market.customers(); ++customer) {
        for (int value = 0; value < 256; ++value) {
            if (value >> customer % 8 & 1)
                weights_[customer / 8 * 256 + value] += market.follower_profits(customer)[0];
        }
    }
    learn({});
    for (auto opened = known.rbegin(); opened != known.rend(); ++opened) learn(*opened);
}

CentroidBound::~CentroidBound() {
    responses_.resize(std::min(responses_.size(), kResponsesKept));
    known_.clear();
    for (Response& response : responses_) known_.push_back(std::move(response.opened));
}

void CentroidBound::learn(const Sites& opened) {
    Response response{opened, std::vector<Word>(words_ * market_.sites())};
    for (int customer = 0; customer < market_.customers(); ++customer) {
        for (const int site : std::span(market_.order(customer), market_.sites())) {
            response.covers[site * words_ + customer / 64] |= Word{1} << customer % 64;
            if (std::ranges::binary_search(opened, site)) break;
        }
    }
    if (responses_.size() * response.covers.size() * sizeof(Word) > kMostResponseBytes)
        responses_.pop_back();
    responses_.insert(responses_.begin(), std::move(response));
}

inline Money CentroidBound::weight(const Word* set, const Word* without) const {
    Money sum = 0;
    const Money* table = weights_.data();
    for (std::size_t word = 0; word < words_; ++word) {
        Word bits = set[word] & ~without[word];
        for (int byte = 0; byte < 8; ++byte, table += 256, bits >>= 8) sum += table[bits & 255];
    }
    return sum;
}

// Each gain is at most the Follower's revenue; their sum saturates.
CentroidBound::Cap CentroidBound::cap(const Sites& plan, Sites candidates, Money needed) {
    const auto room = static_cast<std::size_t>(
        std::max<std::ptrdiff_t>(0, market_.leader_limit - std::ssize(plan)));
    if (room == 0) candidates.clear();
    const Money spent = outlay(market_, {plan, {}});
    const std::array<Word, kMostWords> nobody{};
    Cap least{kUnavailable, kUnavailable, {}, 0};
    Gains gains;
    for (std::size_t at = 0; at < responses_.size() && least.bound >= needed; ++at) {
        if (room > 1 && at >= kResponsesTried) break;
        const Word* covers = responses_[at].covers.data();
        std::array<Word, kMostWords> covered{};
        for (const int site : plan) {
            for (std::size_t word = 0; word < words_; ++word)
                covered[word] |= covers[site * words_ + word];
        }
        const Money base = weight(covered.data(), nobody.data()) - spent;
        gains.clear();
        for (const int site : candidates)
            gains.emplace_back(
                weight(covers + site * words_, covered.data()) - market_.leader_cost[site], site);
        work_ += std::int64_t(8 * words_ * (gains.size() + 2));

        const std::size_t count = std::min(room, gains.size());
        std::ranges::partial_sort(gains, gains.begin() + count, std::greater());
        Money others = base, last = 0;  // with all but the last of the best gains
        for (std::size_t rank = 0; rank < count; ++rank) {
            const Money gain = std::max<Money>(0, gains[rank].first);
            rank + 1 < room ? others = std::min(others + gain, kUnavailable) : last = gain;
        }
        least.own = std::min(least.own, base);
        if (others + last < least.bound)
            least.bound = others + last, least.gains = gains, least.base = base;

        const std::size_t before = candidates.size();
        candidates.clear();
        for (const auto& [gain, site] : gains) {
            if (others + gain >= needed) candidates.push_back(site);
        }
        if (candidates.size() < before || least.bound < needed)
            std::rotate(responses_.begin() + at / 4, responses_.begin() + at,
                        responses_.begin() + at + 1);
    }
    std::ranges::sort(candidates);
    std::erase_if(least.gains, [&](const auto& gain) {
        return !std::ranges::binary_search(candidates, gain.second);
    });
    std::ranges::sort(least.gains, std::greater());
    return least;
}

Sites CentroidBound::candidates_of(const Node& node) const {
    Sites found;
    for (int site = 0; site < market_.sites(); ++site) {
        const Domain domain = node.domains[site];
        if (domain & kMayLead && !surely(domain, kMayLead) && !market_.required[site])
            found.push_back(site);
    }
    return found;
}

int CentroidBound::narrow(Node& node, Money needed) {
    const Sites candidates = candidates_of(node);
    const Cap found = cap(sure_plan(market_, node.domains).open, candidates, needed);
    node.bound = std::min(node.bound, found.bound);
    for (const int site : candidates) {
        if (std::ranges::count(found.gains, site, &Gains::value_type::second) == 0)
            node.domains[site] &= static_cast<Domain>(~kMayLead);
    }
    return found.gains.empty() ? -1 : found.gains.front().second;
}

bool CentroidBound::exhaust(const Node& node, Money needed, const Survivor& survivor,
                            Deadline& deadline) {
    Sites plan = sure_plan(market_, node.domains).open;
    return extend(plan, candidates_of(node), needed, survivor, deadline);
}

bool CentroidBound::extend(Sites& plan, const Sites& candidates, Money needed,
                           const Survivor& survivor, Deadline& deadline) {
    const Cap found = cap(plan, candidates, needed);
    if (found.bound < needed) return true;
    if (deadline.expired()) return false;
    if (found.own >= needed) {
        Plan whole{plan, {}};
        std::ranges::sort(whole.open);
        if (!survivor(whole)) return false;
    }
    const std::size_t room = market_.leader_limit - plan.size();
    for (std::size_t at = 0; at < found.gains.size(); ++at) {
        Money bound = found.base;
        Sites later;
        for (std::size_t next = at; next < found.gains.size(); ++next) {
            if (next - at < room) bound += std::max<Money>(0, found.gains[next].first);
            if (next > at) later.push_back(found.gains[next].second);
        }
        if (bound < needed) break;
        plan.push_back(found.gains[at].second);
        if (!extend(plan, later, needed, survivor, deadline)) return false;
        plan.pop_back();
    }
    return true;
}

}  // namespace unfairloc::leader

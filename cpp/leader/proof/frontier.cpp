#include "leader/proof/frontier.hpp"

#include <algorithm>
#include <atomic>

namespace unfairloc::leader {
namespace {

constexpr std::size_t kMostSubtrees = 200'000;
constexpr std::size_t kMostBytes = std::size_t{64} << 20;
constexpr std::size_t kMostForkBytes = std::size_t{512} << 20;

std::atomic<std::size_t> fork_bytes = 0;

std::size_t bytes_of(const Subtree& subtree) {
    return subtree.domains.size() +
           (subtree.inheritance ? subtree.inheritance->footing.bytes() : 0);
}

}  // namespace

Inheritance::Inheritance(Footing reached, Deviations binding)
    : footing(std::move(reached)), deviations(std::move(binding)) {
    if (fork_bytes > kMostForkBytes) footing.forks = std::vector<Footing::Fork>();
    fork_bytes += sizeof(Footing::Fork) * footing.forks.size();
}

Inheritance::~Inheritance() { fork_bytes -= sizeof(Footing::Fork) * footing.forks.size(); }

void Frontier::insert(Subtree subtree) {
    if (bytes_ > 2 * kMostBytes) subtree.inheritance.reset();
    bytes_ += bytes_of(subtree);
    by_bound_.emplace(subtree.bound, next_);
    waiting_.emplace(next_++, std::move(subtree));
}

void Frontier::add(Subtree subtree) {
    const std::lock_guard lock(mutex_);
    insert(std::move(subtree));
}

std::optional<std::pair<Frontier::Ticket, Subtree>> Frontier::take() {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, std::chrono::milliseconds(10),
                      [&] { return !waiting_.empty() || taken_.empty(); });
    if (waiting_.empty()) return std::nullopt;
    const bool full = waiting_.size() > kMostSubtrees || bytes_ > kMostBytes;
    const Ticket ticket = full ? waiting_.rbegin()->first : by_bound_.rbegin()->second;
    const Subtree& subtree = taken_.insert(waiting_.extract(ticket)).position->second;
    by_bound_.erase({subtree.bound, ticket});
    bytes_ -= bytes_of(subtree);
    return std::pair(ticket, subtree);
}

void Frontier::finish(Ticket ticket, std::vector<Subtree> rest, Money discarded) {
    const std::lock_guard lock(mutex_);
    for (Subtree& subtree : rest) insert(std::move(subtree));
    discarded_ = std::max(discarded_, discarded);
    taken_.erase(ticket);
    changed_.notify_all();
}

bool Frontier::empty() const {
    const std::lock_guard lock(mutex_);
    return waiting_.empty() && taken_.empty();
}

Money Frontier::bound() const {
    const std::lock_guard lock(mutex_);
    Money bound = by_bound_.empty() ? discarded_ : std::max(discarded_, by_bound_.rbegin()->first);
    for (const auto& [ticket, subtree] : taken_) bound = std::max(bound, subtree.bound);
    return bound;
}

std::pair<Money, std::vector<Subtree>> Frontier::snapshot() const {
    const std::lock_guard lock(mutex_);
    std::vector<Subtree> subtrees;
    for (const auto* group : {&waiting_, &taken_}) {
        for (const auto& [ticket, subtree] : *group) subtrees.push_back(subtree);
    }
    return {discarded_, std::move(subtrees)};
}

}  // namespace unfairloc::leader

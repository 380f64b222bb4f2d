#include "leader/proof/node_queue.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "leader/incumbent.hpp"
#include "leader/proof/branching.hpp"

namespace unfairloc::leader {
namespace {

// Two children share their parent's warm start, until one is solved.
std::size_t owners(const Node& node) { return node.distance > 0 ? 2 : 1; }

std::size_t bytes_of(const Node& node) {
    return 200 + node.domains.size() +
           (node.warm_start ? node.warm_start->bytes() / owners(node) : 0);
}

std::size_t fork_bytes_of(const Node& node) {
    return node.warm_start ? sizeof(WarmStart::Fork) * node.warm_start->forks.size() / owners(node)
                           : 0;
}

}  // namespace

void Node::check(const Market& market) const {
    const auto inside = [](Domain part, Domain whole) { return part != 0 && surely(part, whole); };
    if (!std::ranges::equal(domains, root_domains(market), inside) ||
        choice >= PseudoCosts::kKinds * market.sites() || bound > kUnavailable ||
        bound < -kUnavailable)
        throw std::invalid_argument("a node does not belong to this instance");
    if (warm_start) warm_start->check(market);
}

Money rounded_down(double bound) {
    return static_cast<Money>(std::floor(std::clamp(bound, -1e18, 1e18)));
}

Node root_node(const Market& market) {
    const Money bound = market.most_leader_revenue() - outlay(market, least_plan(market));
    return {root_domains(market), bound, nullptr};
}

void NodeQueue::insert(std::uint64_t number, Node node) {
    bytes_ += bytes_of(node);
    by_bound_.emplace(node.bound, number);
    if (fork_bytes_of(node) > 0) warm_.emplace(node.bound, number);
    fork_bytes_ += fork_bytes_of(node);
    nodes_.emplace(number, std::move(node));
}

Node NodeQueue::remove(std::uint64_t number) {
    Node node = std::move(nodes_.extract(number).mapped());
    by_bound_.erase({node.bound, number});
    warm_.erase({node.bound, number});
    bytes_ -= bytes_of(node);
    fork_bytes_ -= fork_bytes_of(node);
    return node;
}

void NodeQueue::push(Node node) {
    insert(next_++, std::move(node));
    while (fork_bytes_ > most_fork_bytes_) {
        const std::uint64_t number = warm_.begin()->second;
        Node last = remove(number);
        const WarmStart& start = *last.warm_start;
        last.warm_start = std::make_shared<WarmStart>(
            WarmStart{start.sites, {}, start.extras, start.rows, start.cuts});
        insert(number, std::move(last));
    }
}

Node NodeQueue::pop(Money slack) {
    const auto [highest, best] = *by_bound_.rbegin();
    const auto& [newest, node] = *nodes_.rbegin();
    return remove(full() || node.bound + slack > highest ? newest : best);
}

NodeQueue NodeQueue::take(std::size_t count) {
    NodeQueue batch(most_fork_bytes_);
    batch.depth_first_ = full();
    batch.discarded_ = discarded_;
    batch.parked_ = std::exchange(parked_, {});
    while (batch.size() < count && size() > 0) batch.push(pop());
    return batch;
}

void NodeQueue::merge(const NodeQueue& other) {
    for (const Node& node : other.open_nodes()) push(node);
    for (const Node& node : other.parked_) park(node);
    discard(other.discarded_);
}

void NodeQueue::park(Node node) {
    std::erase_if(parked_, [&](const Node& old) { return old.bound <= discarded_; });
    node.warm_start = nullptr;
    parked_.push_back(std::move(node));
}

Domains NodeQueue::parked_uses(int sites) const {
    Domains uses(sites);
    for (const Node& node : parked_) {
        for (int site = 0; site < sites && node.bound > discarded_; ++site)
            uses[site] |= node.domains[site];
    }
    return uses;
}

void NodeQueue::restrict(const Domains& uses) {
    std::vector<Node> all = open_nodes();
    for (Node& node : all) {
        if (node.domains.size() != uses.size())
            throw std::invalid_argument("the uses do not belong to this tree");
        std::ranges::transform(node.domains, uses, node.domains.begin(), std::bit_and<Domain>());
    }
    while (size() > 0) pop();
    for (Node& node : all) {
        if (std::ranges::count(node.domains, 0) == 0) push(std::move(node));
    }
}

std::vector<Node> NodeQueue::nodes() const {
    std::vector<Node> all = open_nodes();
    all.insert(all.end(), parked_.begin(), parked_.end());
    return all;
}

std::vector<Node> NodeQueue::open_nodes() const {
    std::vector<Node> all;
    for (const auto& [number, node] : nodes_) all.push_back(node);
    return all;
}

Money NodeQueue::bound() const {
    Money most = nodes_.empty() ? discarded_ : std::max(discarded_, by_bound_.rbegin()->first);
    for (const Node& node : parked_) most = std::max(most, node.bound);
    return most;
}

}  // namespace unfairloc::leader

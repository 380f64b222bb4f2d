#include <algorithm>

#include "bindings/bindings.hpp"
#include "leader/proof/block.hpp"
#include "leader/proof/block_tree.hpp"
#include "leader/proof/partition.hpp"
#include "leader/robust/robust_tree.hpp"
#include "leader/sparsity.hpp"

namespace unfairloc::bindings {
namespace {

using leader::Node;
using leader::RootState;
using leader::TreeState;

using Packed = std::pair<Money, py::bytes>;

Money bounded(Money amount) { return std::clamp(amount, -kUnavailable, kUnavailable); }

Packed pack(const Node& node) {
    return {node.bound, std::string(node.domains.begin(), node.domains.end())};
}

TreeState tree_of(std::vector<Node> nodes, std::uint64_t bytes) {
    TreeState state{leader::NodeQueue(bytes), {}, {}};
    for (Node& node : nodes) state.nodes.push(std::move(node));
    return state;
}

TreeState unpack_tree(const Market& market, const std::vector<Packed>& packed,
                      std::uint64_t bytes) {
    std::vector<Node> nodes;
    for (const auto& [bound, digits] : packed) {
        const std::string domains = digits;
        nodes.push_back({{domains.begin(), domains.end()}, bounded(bound), nullptr});
        nodes.back().check(market);
    }
    return tree_of(std::move(nodes), bytes);
}

template <typename Tree>
auto explore(const leader::Subproblem& subproblem, const py::object& settings,
             const TreeState& before, std::optional<Play> incumbent, std::uint64_t seed,
             std::int64_t work, double seconds, const py::function& stop) {
    const leader::Params params = params_of(settings);
    const leader::TreeSlice slice{std::move(incumbent), work, seed};
    return run_slice(before, seconds, stop, [&](TreeState& state, Deadline& deadline) {
        if (subproblem.block)
            return leader::BlockTree(subproblem, params, state, slice, deadline).run();
        return Tree(subproblem, params, state, slice, deadline).run();
    });
}

auto relax_root(const leader::Subproblem& subproblem, const py::object& settings,
                const RootState& before, std::int64_t work, double seconds,
                const py::function& stop) {
    const leader::Params params = params_of(settings);
    return run_slice(before, seconds, stop, [&](RootState& state, Deadline& deadline) {
        return leader::relax_root(subproblem, params, state, work, deadline);
    });
}

auto make_block(const leader::Subproblem& whole, const RootState& root, const Sites& own_sites,
                std::uint64_t bytes) {
    leader::Block block = leader::make_block(whole, root, own_sites);
    return std::tuple(block.subproblem, block.sites, tree_of({std::move(block.root)}, bytes));
}

Money block_value(const leader::Subproblem& block, const Sites& leaders, const Sites& followers) {
    if (!block.block) throw std::invalid_argument("this is no block");
    std::vector<leader::Use> uses(block.market.sites(), leader::Use::kEmpty);
    for (const int site : leaders) uses.at(site) = leader::Use::kLeader;
    for (const int site : followers) uses.at(site) = leader::Use::kFollower;
    return block.block->value(block.market, uses);
}

}  // namespace

void register_tree(py::module_& module) {
    state_class<TreeState>(module, "TreeState")
        .def(py::init(&unpack_tree))
        .def("__len__", [](const TreeState& tree) { return tree.nodes.size(); })
        .def("bound", [](const TreeState& tree) { return tree.nodes.bound(); })
        .def("discarded", [](const TreeState& tree) { return tree.nodes.discarded(); })
        .def("discard", [](TreeState& tree, Money bound) { tree.nodes.discard(bounded(bound)); })
        .def("nodes",
             [](const TreeState& tree) {
                 std::vector<Packed> packed;
                 std::ranges::transform(tree.nodes.nodes(), std::back_inserter(packed), pack);
                 return packed;
             })
        .def("restrict",
             [](TreeState& tree, const std::string& uses) {
                 tree.nodes.restrict({uses.begin(), uses.end()});
             })
        .def("take",
             [](TreeState& tree, std::size_t count) {
                 return TreeState{tree.nodes.take(count), tree.pseudo_costs, tree.cuts};
             })
        .def("merge",
             [](TreeState& tree, TreeState rest) {
                 tree.nodes.merge(rest.nodes);
                 rest.nodes = std::move(tree.nodes);
                 tree = std::move(rest);
             })
        .def("add_cuts", [](TreeState& tree, const leader::CutPool& pool, std::size_t capacity) {
            for (const leader::Cut& cut : pool.cuts) tree.cuts.add(cut.deviation, capacity);
        });
    state_class<RootState>(module, "RootState")
        .def(py::init([](const Market& market, bool ignore_limits) {
            return RootState{leader::root_node(market), 0, ignore_limits, {}};
        }))
        .def("bound", [](const RootState& root) { return root.node.bound; })
        .def("slack_bound",
             [](const RootState& root) {
                 return root.slacks ? std::optional(root.slacks->bound) : std::nullopt;
             })
        .def("slacks_only",
             [](RootState root) {
                 root.node.warm_start = nullptr;
                 return to_bytes(root);
             })
        .def("tree", [](const RootState& root, std::uint64_t bytes) {
            return tree_of({root.node}, bytes);
        });
    module.def("root_node", [](const Market& market) { return pack(leader::root_node(market)); });
    module.def("has_small_plans", &leader::has_small_plans);
    module.def("has_few_stores", &leader::has_few_stores);
    module.def("has_spare_sites", &leader::has_spare_sites);
    module.def("has_site_bound", &leader::has_site_bound);
    module.def("explore", &explore<leader::PlanTree>);
    module.def("explore_robust", &explore<leader::RobustTree>);
    module.def("relax_root", &relax_root);
    module.def("tie", &leader::tie);
    module.def("partition", &leader::partition);
    module.def("make_block", &make_block);
    module.def("block_value", &block_value);
}

}  // namespace unfairloc::bindings

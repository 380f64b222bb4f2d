#include <algorithm>
#include <stdexcept>

#include "bindings/bindings.hpp"
#include "leader/proof/cover.hpp"
#include "leader/proof/proof.hpp"
#include "leader/search/search.hpp"

namespace unfairloc::bindings {
namespace {

using leader::Records;

using Moves = std::pair<Sites, Sites>;

// The search starts from the best play on record.
void check_records(const Market& market, const Records& records) {
    if (const auto best = records.best()) check_moves(market, *best);
}

void search(const Market& market, Records& records, const std::optional<Moves>& initial,
            const std::vector<Moves>& hints, std::uint64_t seed, std::int64_t iterations,
            int threads, double seconds, const py::function& tick) {
    check_records(market, records);
    leader::SearchSettings settings{{}, {}, seed, iterations, std::max(1, threads)};
    if (initial) settings.initial = checked_plan(market, initial->first, initial->second);
    for (const auto& [open, shielded] : hints)
        settings.hints.push_back(checked_plan(market, open, shielded));
    run_released(
        seconds, [&](Deadline& deadline) { leader::search(market, settings, records, deadline); },
        [&] { return tick().cast<bool>(); });
}

void graft(const Market& market, Records& records, const Play& donor, double seconds,
           const py::function& tick) {
    check_moves(market, donor);
    check_records(market, records);
    run_released(
        seconds, [&](Deadline& deadline) { leader::graft(market, donor, records, deadline); },
        [&] { return tick().cast<bool>(); });
}

using leader::Frontier;
using Packed = std::pair<Money, py::bytes>;

Packed pack(const leader::Subtree& subtree) {
    return {subtree.bound, std::string(subtree.domains.begin(), subtree.domains.end())};
}

void prove(const Market& market, Records& records, Frontier& frontier, Money enough,
           std::int64_t work, int threads, double seconds, const py::function& tick) {
    const leader::Domains root = leader::root_domains(market);
    for (const leader::Subtree& subtree : frontier.snapshot().second) {
        const auto inside = [](leader::Domain part, leader::Domain whole) {
            return part != 0 && leader::surely(part, whole);
        };
        if (!std::ranges::equal(subtree.domains, root, inside))
            throw std::invalid_argument("a subtree does not belong to this instance");
    }
    const leader::ProofSettings settings{std::clamp(enough, -kUnavailable, kUnavailable), work,
                                         std::max(1, threads)};
    run_released(
        seconds,
        [&](Deadline& deadline) { leader::prove(market, settings, frontier, records, deadline); },
        [&] { return tick().cast<bool>(); });
}

void tighten(leader::Cover& cover, const Records& records, std::int64_t work, int threads,
             double seconds, const py::function& tick) {
    check_records(cover.market(), records);
    run_released(
        seconds,
        [&](Deadline& deadline) { cover.tighten(records, work, std::max(1, threads), deadline); },
        [&] { return tick().cast<bool>(); });
}

}  // namespace

void register_leader(py::module_& module) {
    unpicklable_class<Records>(module, "Records")
        .def(py::init())
        .def("offer", [](Records& records, const Play& play) { records.offer(play); })
        .def("suggest", [](Records& records, const Play& play) { records.suggest(play); })
        .def("value", method(&Records::value))
        .def("best", method(&Records::best))
        .def("estimate", method(&Records::estimate))
        .def("work", [](const Records& records) {
            return std::tuple(records.iterations.load(), records.evaluations.load(),
                              records.nodes.load());
        });
    unpicklable_class<Frontier>(module, "Frontier")
        .def(py::init([](const std::vector<Packed>& subtrees) {
            auto frontier = std::make_unique<Frontier>();
            for (const auto& [bound, packed] : subtrees) {
                const std::string domains = packed;
                frontier->add({{domains.begin(), domains.end()},
                               std::clamp(bound, -kMaxTotal, kMaxTotal),
                               nullptr});
            }
            return frontier;
        }))
        .def("empty", method(&Frontier::empty))
        .def("bound", method(&Frontier::bound))
        .def("snapshot", [](const Frontier& frontier) {
            const auto [discarded, subtrees] = frontier.snapshot();
            std::vector<Packed> packed;
            std::ranges::transform(subtrees, std::back_inserter(packed), pack);
            return std::pair(discarded, packed);
        });
    unpicklable_class<leader::Cover>(module, "Cover")
        .def(py::init<const Market&, int>(), py::keep_alive<1, 2>())
        .def("bound", method(&leader::Cover::bound))
        .def("spent", method(&leader::Cover::spent))
        .def("split", method(&leader::Cover::split))
        .def("tighten", &tighten);
    module.def("root_subtree",
               [](const Market& market) { return pack(leader::root_subtree(market)); });
    module.def("search", &search);
    module.def("graft", &graft);
    module.def("prove", &prove);
}

}  // namespace unfairloc::bindings

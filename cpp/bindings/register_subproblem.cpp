#include <algorithm>
#include <map>
#include <string>

#include "bindings/bindings.hpp"
#include "leader/deviation.hpp"
#include "leader/incumbent.hpp"
#include "leader/subproblem.hpp"

namespace unfairloc::bindings {
namespace {

using leader::Report;
using leader::Subproblem;

std::shared_ptr<Subproblem> restore_subproblem(const py::bytes& bytes) {
    Orders orders;
    Terms terms;
    std::optional<leader::BlockObjective> block;
    ByteReader{std::string_view(bytes)}(orders, terms, block);
    return std::make_shared<Subproblem>(
        std::make_shared<Market>(std::move(orders), std::move(terms)), std::move(block));
}

py::bytes save_subproblem(const Subproblem& own) {
    return to_bytes(own.market.orders(), static_cast<const Terms&>(own.market), own.block);
}

}  // namespace

leader::Params params_of(const py::handle& params) {
    const auto count = [&](const char* name) {
        return std::clamp(params.attr(name).cast<int>(), 1, kMaxSites);
    };
    const auto share = [&](const char* name) {
        return std::min(1e3, std::max(1e-6, params.attr(name).cast<double>()));
    };
    return {count("annealing_sites"),  count("lns_sites"),     count("smallest_window"),
            count("largest_window"),   count("check_sites"),   share("first_temperature"),
            share("last_temperature"), count("cut_pool_size"), count("root_cut_rounds"),
            count("lp_sweeps"),        count("stress_window"), count("stress_nodes")};
}

void register_subproblem(py::module_& module) {
    py::class_<Subproblem, std::shared_ptr<Subproblem>>(module, "Subproblem")
        .def(py::init(&restore_subproblem))
        .def(py::init([](std::shared_ptr<Market> market) {
                 return std::make_shared<Subproblem>(market);
             }),
             py::arg("market").none(false))
        .def_property_readonly("market",
                               [](const Subproblem& own) {
                                   return std::const_pointer_cast<Market>(own.shared_market);
                               })
        .def_property_readonly("pairs", [](const Subproblem& own) { return own.market.pairs(); })
        .def_property_readonly(
            "depth", [](const Subproblem& own) { return own.block ? own.block->depth : 0; })
        .def("__reduce__", [](const Subproblem& own) {
            return py::make_tuple(py::type::of<Subproblem>(), py::make_tuple(save_subproblem(own)));
        });
    state_class<Report>(module, "Report")
        .def_property_readonly("best", [](const Report& report) { return report.best; })
        .def_property_readonly("estimate", [](const Report& report) { return report.estimate; })
        .def_readonly("work", &Report::work)
        .def_readonly("iterations", &Report::iterations)
        .def_readonly("evaluations", &Report::evaluations)
        .def_readonly("nodes", &Report::nodes)
        .def_property_readonly("rules", [](const Report& report) {
            return std::map<std::string, std::int64_t>{{"probing", report.rules.probing},
                                                       {"rounding", report.rules.rounding},
                                                       {"centroid", report.rules.centroid},
                                                       {"joint", report.rules.joint}};
        });
    state_class<leader::CutPool>(module, "CutPool").def("__len__", [](const leader::CutPool& pool) {
        return pool.cuts.size();
    });
}

}  // namespace unfairloc::bindings

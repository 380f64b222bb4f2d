#include "bindings/bindings.hpp"
#include "estimating/bound.hpp"
#include "estimating/capture.hpp"
#include "estimating/subsets.hpp"
#include "leader/incumbent.hpp"
#include "leader/subproblem.hpp"

namespace unfairloc::bindings {
namespace {

py::tuple capture(const Market& market, int customer, int site) {
    const CaptureSets sets = capture_sets(market, customer, site);
    return py::make_tuple(sets.better, sets.held, sets.j1, sets.j2);
}

py::tuple subsets(const Market& market, double seconds, int threads) {
    require_whole(market);
    py::array_t<bool> member({market.customers(), market.sites()});
    auto* cells = reinterpret_cast<std::uint8_t*>(member.mutable_data());
    bool complete = false;
    run_released(seconds, [&](Deadline& deadline) {
        complete = estimating_subsets(market, cells, threads, deadline);
    });
    return py::make_tuple(member, complete);
}

py::tuple bound(const Market& market, double seconds, double work, int threads,
                const std::optional<py::function>& stop) {
    estimating::Estimate found;
    run_released(
        seconds,
        [&](Deadline& deadline) { found = estimating::estimate(market, work, threads, deadline); },
        [&] { return stop && py::bool_((*stop)()); });
    return py::make_tuple(found.bound, py::tuple(py::cast(found.plan)), found.exact);
}

// The same as a task's only slice.
auto estimate(const leader::Subproblem& subproblem, const py::object&, std::int64_t work,
              double seconds, const py::function& stop) {
    leader::Report report;
    report.work = std::min(work, 100 * subproblem.market.pairs());
    return std::pair(report, bound(subproblem.market, seconds, double(work), 1, stop));
}

}  // namespace

void register_estimating(py::module_& module) {
    module.def("capture_sets", &capture, py::arg("market"), py::arg("customer"), py::arg("site"));
    module.def("estimating_subsets", &subsets, py::arg("market"), py::arg("seconds"),
               py::arg("threads"));
    module.def("estimate", &estimate);
    module.def("estimating_bound", &bound, py::arg("market"), py::arg("seconds"), py::arg("work"),
               py::arg("threads"), py::arg("stop"));
}

}  // namespace unfairloc::bindings

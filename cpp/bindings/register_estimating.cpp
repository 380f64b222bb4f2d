#include "bindings/bindings.hpp"
#include "estimating/bound.hpp"
#include "estimating/capture.hpp"
#include "estimating/subsets.hpp"
#include "leader/incumbent.hpp"
#include "leader/proof/node_bound.hpp"
#include "leader/subproblem.hpp"

namespace unfairloc::bindings {
namespace {

using estimating::Estimator;

py::tuple capture(const Array<std::int32_t>& preferences, int customer, int site) {
    if (preferences.ndim() != 2 || preferences.shape(1) > kMaxSites)
        throw std::invalid_argument("preferences: expected a customers x sites matrix");
    const CaptureSets sets = capture_sets({preferences.data(), std::size_t(preferences.size())},
                                          int(preferences.shape(1)), customer, site);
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

std::unique_ptr<Estimator> make_estimator(const Market& market, double seconds, int threads) {
    std::unique_ptr<Estimator> made;
    run_released(seconds, [&](Deadline& deadline) {
        made = std::make_unique<Estimator>(market, threads, deadline);
    });
    return made;
}

py::tuple run_bound(double seconds, const std::function<PlanBound(Deadline&)>& work) {
    PlanBound found;
    run_released(seconds, [&](Deadline& deadline) { found = work(deadline); });
    const py::array_t<double> shares(std::ssize(found.shares), found.shares.data());
    return py::make_tuple(found.bound, as_tuple(found.plan), found.exact, shares);
}

py::tuple estimating_bound(const Estimator& estimator, const Sites& open, const Sites& closed,
                           Money cutoff, double work, double seconds) {
    return run_bound(seconds, [&](Deadline& deadline) {
        return estimator.bound({open, closed}, cutoff, work, deadline);
    });
}

py::tuple node_bound(const Market& market, const py::object& settings, const Sites& open,
                     const Sites& closed, Money cutoff, double seconds) {
    const leader::Params params = params_of(settings);
    return run_bound(seconds, [&](Deadline& deadline) {
        return leader::node_bound(market, {open, closed}, params, cutoff, deadline);
    });
}

// The paper's bound as a task's only slice.
auto estimate(const leader::Subproblem& subproblem, const py::object&, std::int64_t work,
              double seconds, const py::function& stop) {
    PlanBound found;
    run_released(
        seconds,
        [&](Deadline& deadline) {
            const Estimator estimator(subproblem.market, 1, deadline);
            found = estimator.bound({}, kNoCutoff, double(work), deadline);
        },
        [&] { return py::bool_(stop()); });
    leader::Report report;
    report.work = std::min(work, 100 * subproblem.market.pairs());
    return std::pair(report, py::make_tuple(found.bound, as_tuple(found.plan), found.exact));
}

}  // namespace

void register_estimating(py::module_& module) {
    module.def("capture_sets", &capture, py::arg("preferences"), py::arg("customer"),
               py::arg("site"));
    module.def("estimating_subsets", &subsets, py::arg("market"), py::arg("seconds"),
               py::arg("threads"));
    unpicklable_class<Estimator>(module, "Estimator")
        .def(py::init(&make_estimator))
        .def_property_readonly("complete", method(&Estimator::complete))
        .def("bound", &estimating_bound);
    module.def("node_bound", &node_bound);
    module.def("estimate", &estimate);
}

}  // namespace unfairloc::bindings

#include "bindings/bindings.hpp"
#include "leader/search.hpp"

namespace unfairloc::bindings {
namespace {

using leader::Records;

void search(const Market& market, Records& records, const std::vector<std::pair<Sites, Sites>>& starts,
            std::uint64_t seed, std::int64_t iterations, int threads, double seconds,
            const py::function& tick) {
    leader::SearchSettings settings{{}, seed, iterations, std::max(1, threads)};
    for (const auto& [open, shielded] : starts) {
        settings.starts.push_back({open, shielded});
        check_plan(market, settings.starts.back());
    }
    run_released(
        seconds, [&](Deadline& deadline) { leader::search(market, settings, records, deadline); },
        [&] { return tick().cast<bool>(); });
}

}  // namespace

void register_leader(py::module_& module) {
    py::class_<Records>(module, "Records")
        .def(py::init())
        .def("offer", &Records::offer)
        .def("suggest", &Records::suggest)
        .def("best", &Records::best)
        .def("estimate", &Records::estimate)
        .def("work", [](const Records& records) {
            return std::tuple(records.iterations.load(), records.evaluations.load(),
                              records.nodes.load());
        });
    module.def("search", &search);
}

}  // namespace unfairloc::bindings

#include <stdexcept>

#include "bindings/bindings.hpp"
#include "model/orders.hpp"

namespace unfairloc::bindings {
namespace {

constexpr py::ssize_t kLongestRow = 1 << 29;  // twice as many buckets still count in an int

template <typename Distance>
py::array_t<std::int32_t> orders(const Array<Distance>& distances, int threads) {
    if (distances.ndim() != 2 || distances.shape(1) > kLongestRow)
        throw std::invalid_argument("distances: not a customers x sites matrix");
    const py::ssize_t customers = distances.shape(0), sites = distances.shape(1);
    py::array_t<std::int32_t> result({customers, sites});
    const Distance* source = distances.data();
    std::int32_t* target = result.mutable_data();
    run_released(Deadline::kNever, [&](Deadline& deadline) {
        preference_orders(source, customers, static_cast<int>(sites), target, threads, deadline);
    });
    return result;
}

template <typename Distance>
void define_orders(py::module_& module) {
    module.def("preference_orders", &orders<Distance>, py::arg("distances").noconvert(),
               py::arg("threads"));
}

}  // namespace

void register_orders(py::module_& module) {
    define_orders<double>(module);
    define_orders<std::int64_t>(module);
    define_orders<std::uint64_t>(module);
}

}  // namespace unfairloc::bindings

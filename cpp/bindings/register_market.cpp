#include <memory>
#include <stdexcept>

#include "bindings/bindings.hpp"
#include "model/market.hpp"

namespace unfairloc::bindings {
namespace {

template <typename T>
std::span<const T> cells(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <typename T>
std::vector<T> copy(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

std::unique_ptr<Market> make_market(
    const Array<std::int32_t>& preferences, const Array<Money>& leader_profit,
    const Array<Money>& follower_profit, const Array<Money>& leader_cost,
    const Array<Money>& follower_cost, const Array<Money>& closing_cost,
    const Array<Money>& protection_cost, const Array<std::uint8_t>& required, int leader_limit,
    int follower_limit, Money leader_budget) {
    if (preferences.ndim() != 2 || preferences.shape(0) > std::numeric_limits<int>::max())
        throw std::invalid_argument("preferences: not a customers x sites matrix");
    Terms terms{copy(leader_cost), copy(follower_cost), copy(closing_cost), copy(protection_cost),
                copy(required),    leader_limit,        follower_limit,     leader_budget};
    const int customers = static_cast<int>(preferences.shape(0));
    const py::gil_scoped_release released;
    return std::make_unique<Market>(customers, cells(preferences), cells(leader_profit),
                                    cells(follower_profit), std::move(terms));
}

template <typename T>
py::array view(const py::object& owner, const T* data, std::vector<py::ssize_t> shape) {
    py::array_t<T> array(std::move(shape), data, owner);
    array.attr("setflags")(py::arg("write") = false);
    return array;
}

template <typename T>
auto matrix_view(const T* (Market::*row)(int) const) {
    return [row](const py::object& self) {
        const auto& market = self.cast<const Market&>();
        return view(self, (market.*row)(0), {market.customers(), market.sites()});
    };
}

template <typename T>
auto vector_view(std::vector<T> Terms::* field) {
    return [field](const py::object& self) {
        const auto& market = self.cast<const Market&>();
        return view(self, (market.*field).data(), {market.sites()});
    };
}

}  // namespace

void register_market(py::module_& module) {
    module.attr("UNAVAILABLE") = kUnavailable;
    module.attr("MAX_TOTAL") = kMaxTotal;
    module.attr("MAX_SITES") = kMaxSites;
    unpicklable_class<Market>(module, "Market")
        .def(py::init(&make_market), py::arg("preferences"), py::arg("leader_profit"),
             py::arg("follower_profit"), py::arg("leader_cost"), py::arg("follower_cost"),
             py::arg("closing_cost"), py::arg("protection_cost"), py::arg("required"),
             py::arg("leader_limit"), py::arg("follower_limit"), py::arg("leader_budget"))
        .def_property_readonly("sites", method(&Market::sites))
        .def_property_readonly("customers", method(&Market::customers))
        .def_property_readonly("order", matrix_view(&Market::order))
        .def_property_readonly("rank", matrix_view(&Market::rank))
        .def_property_readonly("ranked_leader_profit", matrix_view(&Market::leader_profits))
        .def_property_readonly("ranked_follower_profit", matrix_view(&Market::follower_profits))
        .def_property_readonly("leader_cost", vector_view(&Terms::leader_cost))
        .def_property_readonly("follower_cost", vector_view(&Terms::follower_cost))
        .def_property_readonly("closing_cost", vector_view(&Terms::closing_cost))
        .def_property_readonly("protection_cost", vector_view(&Terms::protection_cost))
        .def_property_readonly("required", vector_view(&Terms::required))
        .def_readonly("leader_limit", &Terms::leader_limit)
        .def_readonly("follower_limit", &Terms::follower_limit)
        .def_readonly("leader_budget", &Terms::leader_budget)
        .def_property_readonly("follower_limited", method(&Market::follower_limited));
}

}  // namespace unfairloc::bindings

#include <memory>
#include <stdexcept>

#include "bindings/bindings.hpp"
#include "model/presolve.hpp"

namespace unfairloc::bindings {
namespace {

template <typename T>
std::vector<T> copy(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

using Weights = std::optional<Array<double>>;
using Mask = std::optional<Array<std::uint8_t>>;

std::shared_ptr<Market> make_market(
    const Array<std::int64_t>& starts, const Array<Index>& order, const Array<Money>& leader_profit,
    const Array<Money>& follower_profit, const Array<Money>& leader_cost,
    const Array<Money>& follower_cost, const Array<Money>& closing_cost,
    const Array<Money>& protection_cost, const Array<std::uint8_t>& required, int leader_limit,
    int follower_limit, Money leader_budget, const Mask& existing, const Mask& rival,
    const Weights& weights, const Weights& outside) {
    const auto marks = [&](const Mask& mask) {
        return mask ? copy(*mask) : std::vector<std::uint8_t>(required.size());
    };
    Orders orders{copy(starts), copy(order), copy(leader_profit), copy(follower_profit)};
    if (weights && outside) orders.weights = copy(*weights), orders.outside = copy(*outside);
    Terms terms{copy(leader_cost), copy(follower_cost), copy(closing_cost), copy(protection_cost),
                copy(required),    marks(existing),     marks(rival),       leader_limit,
                follower_limit,    leader_budget};
    const py::gil_scoped_release released;
    return std::make_shared<Market>(std::move(orders), std::move(terms));
}

Market with_terms(const Market& market, const Array<Money>& leader_cost,
                  const Array<Money>& protection_cost, int leader_limit, Money leader_budget) {
    Terms terms = market;
    terms.leader_cost = copy(leader_cost);
    terms.protection_cost = copy(protection_cost);
    terms.leader_limit = leader_limit;
    terms.leader_budget = leader_budget;
    return {market.orders(), std::move(terms)};
}

Market with_orders(const Market& market, const Array<std::int64_t>& starts,
                   const Array<Index>& order, const Array<Money>& leader_profit,
                   const Array<Money>& follower_profit) {
    return {{copy(starts), copy(order), copy(leader_profit), copy(follower_profit)}, market};
}

py::array_t<int> site_regions(const Market& market) {
    py::array_t<int> labels(market.sites());
    int label = 0;
    for (const Sites& region : regions(market)) {
        for (const int site : region) labels.mutable_at(site) = label;
        ++label;
    }
    return labels;
}

template <typename T>
py::array view(const py::object& owner, const T* data, std::vector<py::ssize_t> shape) {
    py::array_t<T> array(std::move(shape), data, owner);
    array.attr("setflags")(py::arg("write") = false);
    return array;
}

template <typename T>
auto orders_view(std::vector<T> Orders::* field) {
    return [field](const py::object& self) {
        const std::vector<T>& cells = self.cast<const Market&>().orders().*field;
        return view(self, cells.data(), {std::ssize(cells)});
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
    module.attr("MAX_PAIRS") = kMaxPairs;
    unpicklable_class<Market, std::shared_ptr<Market>>(module, "Market")
        .def_static("from_orders", &make_market, py::arg("starts"), py::arg("order"),
                    py::arg("ranked_leader_profit"), py::arg("ranked_follower_profit"),
                    py::arg("leader_cost"), py::arg("follower_cost"), py::arg("closing_cost"),
                    py::arg("protection_cost"), py::arg("required"), py::arg("leader_limit"),
                    py::arg("follower_limit"), py::arg("leader_budget"),
                    py::arg("existing") = py::none(), py::arg("rival") = py::none(),
                    py::arg("weights") = py::none(), py::arg("outside") = py::none())
        .def_property_readonly("split", method(&Market::split))
        .def_property_readonly("tolerance",
                               [](const Market& own) { return own.orders().tolerance; })
        .def_property_readonly("flat_weights", orders_view(&Orders::weights))
        .def_property_readonly("outside", orders_view(&Orders::outside))
        .def_property_readonly("whole", method(&Market::whole))
        .def_property_readonly("starts", orders_view(&Orders::starts))
        .def_property_readonly("flat_order", orders_view(&Orders::sites))
        .def_property_readonly("flat_leader_profit", orders_view(&Orders::leader_profits))
        .def_property_readonly("flat_follower_profit", orders_view(&Orders::follower_profits))
        .def_property_readonly("sites", method(&Market::sites))
        .def_property_readonly("customers", method(&Market::customers))
        .def_property_readonly("leader_cost", vector_view(&Terms::leader_cost))
        .def_property_readonly("follower_cost", vector_view(&Terms::follower_cost))
        .def_property_readonly("closing_cost", vector_view(&Terms::closing_cost))
        .def_property_readonly("protection_cost", vector_view(&Terms::protection_cost))
        .def_property_readonly("required", vector_view(&Terms::required))
        .def_property_readonly("opening_spread", vector_view(&Terms::opening_spread))
        .def_property_readonly("closing_spread", vector_view(&Terms::closing_spread))
        .def_property_readonly("most_follower_revenue", method(&Market::most_follower_revenue))
        .def_property_readonly("total", method(&Market::total))
        .def_property_readonly("existing", vector_view(&Terms::existing))
        .def_property_readonly("rival", vector_view(&Terms::rival))
        .def_readonly("leader_limit", &Terms::leader_limit)
        .def_readonly("follower_limit", &Terms::follower_limit)
        .def_readonly("leader_budget", &Terms::leader_budget)
        .def_property_readonly("follower_limited", method(&Market::follower_limited));
    module.def("presolve", &presolve, py::call_guard<py::gil_scoped_release>());
    module.def("site_regions", &site_regions);
    module.def("submarket", &submarket);
    module.def("components", &components);
    module.def("usage", [](const Market& market, Sites open, Sites protected_sites) {
        const Usage used =
            usage(market, checked_plan(market, std::move(open), std::move(protected_sites)));
        return std::pair(used.sites, used.spent);
    });
    module.def("with_terms", &with_terms);
    module.def("with_orders", &with_orders);
}

}  // namespace unfairloc::bindings

#include <algorithm>
#include <stdexcept>

#include "bindings/bindings.hpp"
#include "follower/margins.hpp"
#include "follower/responder.hpp"

namespace unfairloc::bindings {
namespace {

using follower::Method;
using follower::Responder;

// Responses that stay in C++ until Python asks for one.
struct Batch {
    std::vector<Play> plays;
};

Method parse_method(const std::string& name) {
    if (name == "auto") return Method::kAuto;
    if (name == "enumerate") return Method::kEnumerate;
    if (name == "branch") return Method::kBranch;
    if (name == "cores") return Method::kCores;
    throw std::invalid_argument("method: unknown: " + name);
}

Play respond(const Market& market, Sites open, Sites protected_sites, const std::string& name,
             double seconds, int threads) {
    const Plan plan = checked_plan(market, std::move(open), std::move(protected_sites));
    const Method chosen = parse_method(name);
    Play play;
    run_released(seconds, [&](Deadline& deadline) {
        play = Responder(market, threads).respond(plan, chosen, deadline);
    });
    return play;
}

Play respond_from(const Market& market, const Play& guess, double seconds, int threads,
                  std::int64_t roots) {
    check_moves(market, guess);
    const auto work =
        std::int64_t(std::clamp(double(roots) * double(follower::root_work(market)), 0.0, 0x1p62));
    Play play;
    run_released(seconds, [&](Deadline& deadline) {
        play = Responder(market, threads).respond_from(guess, {work}, deadline);
    });
    return play;
}

// Reads a list or tuple of plain ints without a Python call. False for anything else, or illegal.
bool read_plain(const Market& market, py::handle item, Plan& plan) {
    if (!PyList_CheckExact(item.ptr()) && !PyTuple_CheckExact(item.ptr())) return false;
    const Py_ssize_t count = PySequence_Fast_GET_SIZE(item.ptr());
    plan.open.reserve(count);
    for (Py_ssize_t at = 0; at < count; ++at) {
        PyObject* site = PySequence_Fast_GET_ITEM(item.ptr(), at);
        int overflow = 0;
        const long index = PyLong_CheckExact(site) ? PyLong_AsLongAndOverflow(site, &overflow) : -1;
        if (index < 0 || index >= market.sites()) return false;
        plan.open.push_back(static_cast<int>(index));
    }
    std::ranges::sort(plan.open);
    try {
        check_plan(market, plan);
    } catch (const std::invalid_argument&) {
        return false;
    }
    return true;
}

// The play in which the Follower keeps its stores of today, and does nothing else.
Play unanswered(const Market& market, const Plan& plan) {
    Play play{plan, {}, {}};
    for (int site = 0; site < market.sites(); ++site) {
        if (market.rival[site]) play.opened.push_back(site);
    }
    settle(market, play);
    play.follower_bound = market.most_follower_revenue();
    return play;
}

Batch respond_many(const Market& market, const py::iterable& items, const py::function& parse,
                   int threads, double seconds) {
    std::vector<Plan> plans;
    for (const py::handle item : items) {
        Plan plan;
        if (!read_plain(market, item, plan))
            plan = checked_plan(market, parse(plans.size(), item).cast<Sites>(), {});
        plans.push_back(std::move(plan));
    }
    Batch batch;
    run_released(seconds, [&](Deadline& deadline) {
        batch.plays = follower::respond_many(market, plans, std::max(1, threads), deadline);
    });
    run_released(Deadline::kNever, [&](Deadline& deadline) {
        for (std::size_t at = 0; at < plans.size(); ++at) {
            Play& play = batch.plays[at];
            const bool answered = play.exact || play.follower_bound > 0;
            if (!answered && !deadline.expired()) play = unanswered(market, plans[at]);
        }
    });
    return batch;
}

std::vector<Play> best_responses(const Market& market, Sites open, Sites protected_sites,
                                 std::size_t limit) {
    const Plan plan = checked_plan(market, std::move(open), std::move(protected_sites));
    std::vector<Play> plays;
    run_released(Deadline::kNever, [&](Deadline& deadline) {
        plays = Responder(market).best_responses(plan, std::max<std::size_t>(1, limit), deadline);
    });
    return plays;
}

std::vector<std::optional<Money>> closing_margins(const Market& market, const Play& play,
                                                  double seconds) {
    check_moves(market, play);
    std::vector<std::optional<Money>> margins;
    run_released(seconds, [&](Deadline& deadline) {
        margins = follower::closing_margins(market, play, deadline);
    });
    return margins;
}

// What the tree reads to prove a response, from the moves of `guess`: a cost that no clock blurs.
std::int64_t response_work(const Market& market, const Play& guess, std::int64_t most) {
    check_moves(market, guess);
    Responder responder(market);
    run_released(Deadline::kNever,
                 [&](Deadline& deadline) { responder.respond_from(guess, {most}, deadline); });
    return responder.work();
}

template <typename T>
auto column(T Play::* field) {
    return [field](const Batch& batch) {
        py::array_t<T> values(std::ssize(batch.plays));
        std::ranges::transform(batch.plays, values.mutable_data(), field);
        return values;
    };
}

}  // namespace

void register_follower(py::module_& module) {
    unpicklable_class<Batch>(module, "Batch")
        .def(py::init<std::vector<Play>>())
        .def("__len__", [](const Batch& batch) { return batch.plays.size(); })
        .def("__getitem__", [](const Batch& batch, std::size_t at) { return batch.plays.at(at); })
        .def("leader_profits", column(&Play::leader_profit))
        .def("follower_profits", column(&Play::follower_profit))
        .def("exact", column(&Play::exact));
    module.def("respond", &respond, py::arg("market"), py::arg("plan"), py::arg("protected"),
               py::arg("method"), py::arg("seconds"), py::arg("threads") = 1);
    module.def("respond_from", &respond_from, py::arg("market"), py::arg("guess"),
               py::arg("seconds"), py::arg("threads"), py::arg("roots") = kUnavailable);
    module.def("respond_many", &respond_many);
    module.def("best_responses", &best_responses);
    module.def("closing_margins", &closing_margins);
    module.def("response_work", &response_work);
}

}  // namespace unfairloc::bindings

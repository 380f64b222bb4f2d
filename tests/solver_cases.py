"""The solver's parts on their own, and settings at which tiny markets reach all of them."""

import math

import literal
import unfairloc as ul
from unfairloc import _core

ENDLESS, MEMORY = 2**62, 2**26
MATRICES = ("leader_profit", "follower_profit")
COSTS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")

DEFAULTS = ul.Params()
BRIEF = {"shortest_slice": 1e-3, "longest_slice": 1e-3}
# The search nearly always finds the optimum, which would hide a proof that cuts it off.
NO_SEARCH = ul.Params(search=False, **BRIEF)


def tiny(**more):
    """No search, and prices and blocks from two sites on."""
    sizes = {"decomposition_sites": 2, "block_sites": 2, "pricing_sites": 2}
    return ul.Params(**{"search": False, **BRIEF, **sizes, **more})


def never():
    return False


def explore(market, beat=-ENDLESS, work=ENDLESS, nodes=None, incumbent=None):
    """One slice of the tree alone: its report, and what is left of the tree."""
    tree = _core.TreeState(market, [_core.root_node(market)] if nodes is None else nodes, MEMORY)
    tree.discard(beat)
    own = _core.Subproblem(market)
    return _core.explore(own, DEFAULTS, tree, incumbent, 0, work, math.inf, never)


def reach(report, tree):
    """No plan that the tree began with earns more."""
    return max(tree.bound(), report.best.leader_profit if report.best else -ENDLESS)


def search(market, moves, plays=(), starts=(), work=ENDLESS):
    """One slice of the search alone: its report."""
    own, state = _core.Subproblem(market), _core.SearchState.fresh()
    return _core.search(own, DEFAULTS, state, plays, starts, moves, work, math.inf, never)[0]


def plays_of(data, market):
    """Every legal plan with the Follower's answer, in the core's units."""
    return [_core.respond(market, *plan, "auto", math.inf) for plan in literal.plans(data)]


def enumerated(data, instance):
    """The optimal profit, from every legal plan."""
    return instance.scale.amount(max(one.leader_profit for one in plays_of(data, instance.market)))


def whole_optimum(instance):
    """The optimal profit, from one tree over the whole market."""
    return instance.scale.amount(explore(instance.market)[0].best.leader_profit)


def scaled(data, factor):
    """The same game with all money times the factor."""

    def times(amounts):
        return [amount and amount * factor for amount in amounts]

    large = {field: list(map(times, data[field])) for field in MATRICES}
    large |= {field: times(data[field]) for field in COSTS if field in data}
    return data | large | {"leader_budget": times([data.get("leader_budget")])[0]}


def magnified(data):
    """The same game with its money as large as the core allows, and the factor."""
    total = sum(max(row) for field in MATRICES for row in data[field])
    total += sum(cost or 0 for field in COSTS for cost in data.get(field, ()))
    factor = (_core.MAX_TOTAL // max(1, total) - 1) | 1
    factor -= 2 * (factor % 5 == 0)  # or the package would divide a power of ten out again
    return scaled(data, factor), factor


def finely(data):
    """The same game in units so fine that rounding hides nothing, and no limit on the Follower."""
    return scaled(data, 1_000_003) | {"follower_limit": None}


def after(calls):
    """A ``progress`` that stops the run at that call."""
    seen = []
    return lambda now: seen.append(now) or len(seen) >= calls

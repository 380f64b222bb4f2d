"""Profits that no plan of the Leader's can exceed, and no completion of a partial plan."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args
from weakref import WeakKeyDictionary

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.leader.cutoffs import checked_cutoff
from unfairloc.leader.driver import Call, solve_all
from unfairloc.leader.milp_bound import milp_bound
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import ENDLESS
from unfairloc.market.game import require_orders
from unfairloc.market.instance import Instance, Sites, market_of
from unfairloc.values import settings
from unfairloc.values.arrays import Floats, frozen
from unfairloc.values.deadline import Deadline
from unfairloc.values.params import Params
from unfairloc.values.wording import check_keys, listed

Method = Literal["estimating", "strengthened", "milp"]
METHODS = get_args(Method)

_ESTIMATING_WORK = 10**10  # pairs looked at, so that it ends alike on every machine
_STRENGTHENING_WORK = 400_000_000  # for each hundred sites: a second or two
_PARAMS = Params(search_weight=0.1)  # a plan only helps to prune
_ROOT_SHARE = 0.1  # of a time limit, for the node that gives a whole market's x

# Each instance's estimating problem, for as long as the instance lives.
_estimators: WeakKeyDictionary[Instance, _core.Estimator] = WeakKeyDictionary()


@dataclass(frozen=True)
class Bound:
    """An upper bound on the Leader's profit.

    Attributes:
        value: No plan that obeys the planning options, and agrees with the sites that were fixed,
            earns more. It is minus infinity if there is no such plan.
        plan: The best solution found of the relaxed problem behind the bound. It is a legal plan,
            and a start for a search, but may earn much less than ``value``.
        exact: Whether the relaxed problem was solved to the end. If not, ``value`` is still valid.
        x: Each site's share in the Leader's plan, from 0 to 1, in an approximate solution of the
            linear relaxation. A site near one half is a good one to branch on. Under split demand
            it is just ``plan``, as zeros and ones.
    """

    value: float
    plan: tuple[int, ...]
    exact: bool
    x: Floats = field(default_factory=lambda: np.zeros(0), compare=False, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of release 0.3 have no ``x``."""
        vars(self).update({"x": np.zeros(0)} | state)


def upper_bound(
    instance: Instance,
    *,
    open: Sites = (),
    closed: Sites = (),
    cutoff: float | None = None,
    method: Method = "estimating",
    time_limit: float | None = None,
    threads: int | None = None,
) -> Bound:
    """A profit that no plan can exceed, or no plan that agrees with some fixed sites.

    The bound holds under every planning option. It also covers the plans in which the Follower
    closes a site that you have fixed open, so it can prune a branch and bound of your own. The
    first call on an instance computes its estimating subsets, and later calls reuse them.

    Args:
        instance: The market.
        open: The sites that every plan has, as indices, names or a boolean mask.
        closed: The sites that no plan has.
        cutoff: A profit that you have already. The work stops as soon as the bound is known to be
            no higher, so test ``value <= cutoff``: the value may then be above the full bound.
        method: ``"estimating"`` is the paper's B(X0). ``"milp"`` finds the same value in HiGHS,
            as an independent and much slower check. ``"strengthened"`` is the solver's own bound,
            which is the optimum whenever it is ``exact``. Given fixed sites or a cutoff, it is one
            node of the solver's tree, and exact once every site is fixed, unless protection is
            left to choose. Given neither, it goes on with the top of that tree, for a second or
            two or until the time limit.
        time_limit: Seconds, after which the bound is valid but not ``exact``. The estimating
            problem is NP-hard, so without a limit ``"estimating"`` also stops, after a fixed
            amount of work: under a minute, which it needs only on large or very dense markets.
        threads: The most threads to use; by default, one for each core. They serve the subsets and
            the top of the tree. The bound of a partial plan takes one.

    Returns:
        The bound, with a plan and a fractional solution to go on from.

    Raises:
        InputError: If a site is unknown, or both open and closed. The paper's bound is also
            refused if customers split their spending, and for a market of over 25 million
            customers x sites.

    Examples:
        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 8, 3)
        >>> ul.upper_bound(market)
        Bound(value=16.0, plan=(0, 1), exact=True)
        >>> ul.upper_bound(market, open=[0], closed=[1], method="strengthened").value
        8.0
    """
    market = market_of(instance)
    deadline, most = Deadline(settings.seconds(time_limit)), settings.threads(threads)
    check_keys([method], METHODS, "method")
    if method != "strengthened":
        require_orders(market, 'the paper\'s bound, unlike method="strengthened",')
    floor = _cutoff_units(instance, cutoff)
    partial = instance.select_sites(open, "open"), instance.select_sites(closed, "closed")
    if not _has_completion(instance, *partial):
        return no_plan(instance)
    if dear := [site for site in partial[0] if market.leader_cost[site] >= _core.UNAVAILABLE]:
        # These cost more than the core can hold: they are made free, and paid for afterwards.
        cost = instance.given_cost("leader_cost")
        cost[dear] = 0
        free = upper_bound(
            instance.replace(leader_cost=cost),
            open=partial[0],
            closed=partial[1],
            method=method,
            time_limit=time_limit,
            threads=threads,
        )
        return replace(free, value=free.value - instance.cost_of("leader_cost", dear))
    if method == "milp":
        found = milp_bound(instance.whole_market(), partial, floor, deadline, most)
    elif method == "estimating":
        work = _ESTIMATING_WORK if time_limit is None else math.inf
        estimator = _estimator(instance, deadline, most)
        found = estimator.bound(*partial, floor, work, deadline.remaining())
    elif any(partial) or cutoff is not None:
        found = _core.node_bound(market, _PARAMS, *partial, floor, deadline.remaining())
    else:
        root = _core.node_bound(market, _PARAMS, (), (), floor, _ROOT_SHARE * deadline.limit)
        return _top_of_tree(instance, bound_of(instance, root), deadline, most)
    return bound_of(instance, found)


def bound_of(instance: Instance, found: _core.PlanBound) -> Bound:
    """The core's bound in the user's money."""
    units, plan, exact, shares = found
    return Bound(instance.scale.amount(units), plan, exact, frozen(shares))


def no_plan(instance: Instance) -> Bound:
    """The bound on an empty set of plans."""
    return Bound(-math.inf, (), True, frozen(np.zeros(instance.num_sites)))


def _cutoff_units(instance: Instance, cutoff: object) -> int:
    most = instance.scale.finite(_core.UNAVAILABLE)
    return instance.scale.units_within(max(-most, min(checked_cutoff(cutoff), most)))


def _has_completion(instance: Instance, open: tuple[int, ...], closed: tuple[int, ...]) -> bool:
    if both := sorted(set(open).intersection(closed)):
        raise InputError(f"closed: {listed([instance.site_names[i] for i in both])} is open too")
    least = {*instance.required, *open}
    try:
        instance.check_plan(list(least), ())
    except InputError:
        return False
    return least.isdisjoint(closed)


def _estimator(instance: Instance, deadline: Deadline, threads: int) -> _core.Estimator:
    estimator = _estimators.get(instance)
    if estimator is None:
        estimator = _core.Estimator(instance.whole_market(), deadline.remaining(), threads)
        if estimator.complete:
            _estimators[instance] = estimator
    return estimator


def _top_of_tree(instance: Instance, root: Bound, deadline: Deadline, threads: int) -> Bound:
    """Without a time limit the work is counted, so that the bound is the same every time."""
    run = Run(deadline.remaining(), 0, _PARAMS, None)
    if not run.timed:
        run.work_limit = _STRENGTHENING_WORK * max(1, instance.num_sites / 100)
    estimating = ENDLESS if run.timed else _ESTIMATING_WORK, 0.5
    call = Call({}, threads=threads, estimating=estimating)
    (result,), interrupted = solve_all(run, [instance], call)
    if interrupted:
        raise KeyboardInterrupt
    value, exact = min(root.value, result.upper_bound), result.status == "optimal"
    return replace(root, value=value, plan=result.outcome.plan, exact=exact)

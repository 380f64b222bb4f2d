"""The stress test of one plan."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from unfairloc import _core
from unfairloc.errors import InputError, Interrupted
from unfairloc.leader.driver import Call, new_run
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.run import Run
from unfairloc.leader.solving import ProgressCallback
from unfairloc.leader.subproblem import guess_in
from unfairloc.market.instance import Instance, Sites, axis_of, market_of
from unfairloc.market.uncertainty import Uncertainty, checked_share, checked_uncertainty
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.results.stress import Cheaper, Draws, Stress
from unfairloc.studies.uncertain.problem import GRACE_SECONDS, Level, StressProblem, nominal_of
from unfairloc.values import settings
from unfairloc.values.fields import whole_number
from unfairloc.values.params import Params

if TYPE_CHECKING:
    from distributed import Client

DRAWS = 200
USUAL_SHARE = 0.05  # of uncertainty, where nobody has given one

_CHEAPER_ROOTS = 3000  # the Follower's work in `with_cheaper`, in multiples of its root's


def stress(
    instance: Instance,
    plan: Sites,
    uncertainty: object = None,
    *,
    protected: Sites = (),
    time_limit: float | None = None,
    draws: int = DRAWS,
    demand: float | str = 0,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    executor: Executor | Client | None = None,
    params: Params | None = None,
) -> Stress:
    """Finds what a plan can lose when each of the Follower's costs may be off by a share.

    It looks for the costs within the ranges that harm the plan most, values the plan at random
    costs, finds the smallest error at which each store is closed, and names the costs that matter
    most. All of these share the time and the workers.

    Args:
        instance: The market, at the stated costs.
        plan: The sites that the Leader opens, as indices, names or a boolean mask.
        uncertainty: The share by which each cost may be off, such as ``0.05`` or ``"5%"``. A
            mapping from ``"follower_cost"`` and ``"closing_cost"`` gives each kind its own share,
            or a share for each site. By default it is the instance's.
        protected: The sites of the plan that the Leader pays to protect.
        time_limit: The seconds that the call may take. Without a limit the search for the worst
            case ends after a fixed amount of work, and the seed alone fixes the result.
        draws: The number of random markets to value, with each cost uniform in its range.
        demand: The share by which each customer's demand is also off, in the draws alone.
        seed: The seed of the search and of the draws.
        threads: The number of threads, which is all usable cores by default. With an executor it
            is the number of tasks at once.
        progress: A function that is called with a ``Progress``, both of whose bounds are the least
            profit found so far. If it returns true, the test ends with what it has.
        executor: Any ``concurrent.futures.Executor``, or a Dask client, to spread the work over.
        params: The solver's settings.

    Returns:
        A ``Stress`` with the outcome at the stated costs, the worst case found, whether that is
        proved, and the draws, falls and levers.

    Raises:
        InputError: If the plan is not legal, if no uncertainty is given here or by the instance,
            if customers split their spending, or if an argument is not of the kind described.
        Interrupted: On Ctrl-C. Its ``result`` is the ``Stress`` so far.

    Example:
        The Follower could earn 9 by taking over the Leader's store, and closing it costs 10. That
        pays once the cost is a tenth lower.

        >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
        >>> test = ul.stress(market, [0], "20%")
        >>> test.nominal.leader_profit, test.worst.leader_profit, test.exact
        (8.0, -1.0, True)
        >>> test.falls[0].error
        0.1
    """
    run = new_run(time_limit, 0, params, progress)
    shares = uncertainty_of(instance, uncertainty)
    if (draws := whole_number(draws, "draws")) < 0:
        raise InputError(f"draws: expected 0 or more, got {draws}")
    call = Call({}, whole_number(seed, "seed"), threads, executor)
    asked = Draws(asked=draws, seed=call.seed, demand=checked_share(demand, "demand"))
    ranges = Ranges(instance, shares, valuing=True)
    guess = _core.replay(ranges.market, *instance.check_plan(plan, protected), (), (), False)
    return _tested(ranges, nominal_of(instance, guess, run, call), asked, run, call)


def _tested(ranges: Ranges, nominal: Outcome, asked: Draws, run: Run, call: Call) -> Stress:
    level = Level(ranges, nominal.play, run, call.seed)
    if StressProblem([level], [nominal], asked, run, call).solve():
        raise Interrupted(level.own.stress()) from None
    return level.own.stress()


def uncertainty_of(instance: Instance, given: object) -> Uncertainty:
    """The one given, or else the instance's."""
    market_of(instance)
    if given is None and instance.uncertainty is None:
        raise InputError("uncertainty: give a share such as 0.05, since the instance has none")
    return checked_uncertainty(instance.uncertainty if given is None else given, axis_of(instance))


def with_cheaper(result: Result, time_limit: float | None, threads: int | None = None) -> Result:
    """The result with what its plan earns if all of the Follower's costs are 5% lower."""
    instance = result.outcome.instance
    if result.cheaper:
        return result
    try:
        market = Ranges(instance, USUAL_SHARE, valuing=True).market
    except InputError:  # demand is split, or a cost that the core cannot hold would be paid
        return result
    seconds = math.inf if time_limit is None else max(GRACE_SECONDS, time_limit)
    guess = guess_in(market, result.outcome.play)
    play = _core.respond_from(market, guess, seconds, settings.threads(threads), _CHEAPER_ROOTS)
    profit = instance.profit_of(guess_in(instance.valuing_market, play))
    return replace(
        result, cheaper=Cheaper(USUAL_SHARE, profit, play.closed, play.opened, play.exact)
    )


def with_stress(result: Result, time_limit: float | None) -> Result:
    """The result with a stress test: at the instance's uncertainty, or else at 5%."""
    nominal, run = result.outcome, new_run(time_limit, 0, None, None)
    if result.stress or not nominal.exact or time_limit == 0:
        return result
    given = nominal.instance.uncertainty
    try:
        ranges = Ranges(nominal.instance, USUAL_SHARE if given is None else given, valuing=True)
        return replace(result, stress=_tested(ranges, nominal, Draws(asked=DRAWS), run, Call({})))
    except InputError:  # demand is split, or the ranges' ends are more than the core can hold
        return result

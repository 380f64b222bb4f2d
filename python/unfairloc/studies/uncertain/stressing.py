"""The stress test of one plan."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from unfairloc import _core
from unfairloc.errors import InputError, Interrupted
from unfairloc.leader.driver import Call, new_run
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.solving import worst_case
from unfairloc.leader.run import Run
from unfairloc.leader.solving import ProgressCallback
from unfairloc.leader.subproblem import guess_in
from unfairloc.market.instance import Instance, Sites, market_of
from unfairloc.market.uncertainty import Uncertainty, checked_share, checked_uncertainty
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, Status
from unfairloc.results.stress import Cheaper, Lever, Stress
from unfairloc.studies.uncertain.draws import Sampler
from unfairloc.studies.uncertain.falls import Falls
from unfairloc.studies.uncertain.harm import Harm
from unfairloc.studies.uncertain.levers import levers_of
from unfairloc.values import settings
from unfairloc.values.fields import whole_number
from unfairloc.values.params import Params

if TYPE_CHECKING:
    from distributed import Client

DRAWS = 200
USUAL_SHARE = 0.05  # of uncertainty, where nobody has given one

_GRACE_SECONDS = 0.05  # granted to an evaluation even past the time limit
_CHEAPER_ROOTS = 3000  # the Follower's work in `with_cheaper`, in multiples of its root's

# Each stage's share of the time that is left when it begins.
_NOMINAL, _FIRST_DRAWS, _SEARCH = 0.5, 0.06, 0.8
_FALLS, _LAST_DRAWS, _AGAIN, _LEVERS = 0.5, 0.25, 0.5, 0.75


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
    """What a plan can lose when each of the Follower's costs may be off by a share.

    Args:
        instance: The market.
        plan, protected: As in ``evaluate``.
        uncertainty: A share such as 0.05, or a mapping from ``"follower_cost"`` and
            ``"closing_cost"`` to a share or to one a site. By default the instance's.
        time_limit: Seconds from the call; three quarters go to the worst case. Without one, the
            search ends after a fixed amount of work, and the seed fixes the result.
        draws: How many random markets to value, with each cost uniform in its range.
        demand: In the draws alone, each customer's demand is also off by up to this share.
        seed, threads, executor, params: As in ``solve``.
        progress: The same, during the search; both bounds are the least profit found.

    Raises:
        Interrupted: On Ctrl-C, with the ``Stress`` so far in ``.result``.
    """
    clock = new_run(time_limit, 0, params, progress)
    shares = uncertainty_of(instance, uncertainty)
    if (draws := whole_number(draws, "draws")) < 0:
        raise InputError(f"draws: expected 0 or more, got {draws}")
    demand, effort = checked_share(demand, "demand"), Effort(clock, seed, threads, executor)
    nominal = effort.evaluate(instance, instance.check_plan(plan, protected), _NOMINAL)
    test = StressTest(nominal, shares, effort, draws, demand)
    try:
        test.draw(_FIRST_DRAWS)
        test.search(_SEARCH, progress)
        test.explain()
    except KeyboardInterrupt:
        raise Interrupted(test.stress()) from None
    return test.stress()


def uncertainty_of(instance: Instance, given: object) -> Uncertainty:
    """The one given, or else the instance's."""
    market_of(instance)
    if given is None and instance.uncertainty is None:
        raise InputError("uncertainty: give a share such as 0.05, since the instance has none")
    given = instance.uncertainty if given is None else given
    return checked_uncertainty(given, instance.num_sites)


@dataclass(frozen=True)
class Effort:
    """What the stages of one call share. ``clock`` runs nothing: it has the limit and settings."""

    clock: Run
    seed: int
    threads: int | None
    executor: object

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole_number(self.seed, "seed"))
        settings.threads(self.threads)

    def seconds(self, share: float) -> float:
        """That share of the time that is left; none once the caller has asked to stop."""
        return 0 if self.clock.stopped else share * self.clock.remaining()

    def cores(self) -> int:
        """For the work that stays in this process."""
        return settings.threads(self.threads if self.executor is None else None)

    def evaluate(self, instance: Instance, plan: _core.Plan, share: float) -> Outcome:
        """The outcome at the stated costs."""
        seconds = max(_GRACE_SECONDS, self.seconds(share))
        play = _core.respond(instance.valuing_market, *plan, "auto", seconds, self.cores())
        return Outcome(instance, play)


class StressTest:
    """The stages, which may be cut short. Every response that one meets can start the search."""

    def __init__(
        self,
        nominal: Outcome,
        uncertainty: Uncertainty,
        effort: Effort,
        draws: int = DRAWS,
        demand: float = 0,
    ) -> None:
        self._effort, self._harm = effort, Harm(nominal, uncertainty)
        self._sampler = Sampler(self._harm, draws, effort.seed, demand)
        self._falls = Falls(self._harm, effort.clock.params, effort.seed)
        self._levers: tuple[Lever, ...] = ()
        self.nominal = self.worst = nominal
        self._exact = False

    def adopt(self, worst: Outcome, exact: bool) -> None:
        """Takes a search's answer, which is in the market that does the harm."""
        if not self.nominal.exact and worst.exact:  # the estimate may be no response at all
            self._harm.worst = self._harm.shares_of(worst.play)
        self._harm.note(worst.play)
        self.worst, self._exact = worst, exact and worst.exact

    def draw(self, share: float) -> None:
        """Makes random draws."""
        self._sampler.draw(self._effort.seconds(share), self._effort.cores())

    def search(self, share: float, progress: ProgressCallback | None = None) -> None:
        """Looks for the worst case, from the most harm seen so far."""
        effort, harm = self._effort, self._harm
        if self._exact and not self._behind():
            return
        run = new_run(effort.seconds(share), 0, effort.clock.params, progress)
        call = Call({}, effort.seed, effort.threads, effort.executor)
        found, ctrl_c = worst_case(run, self.nominal.instance, harm.uncertainty, harm.play(), call)
        effort.clock.stopped |= run.stopped
        if found.outcome.exact or not self.worst.exact or self.worst is self.nominal:
            self.adopt(found.outcome, found.status == Status.OPTIMAL)
        else:  # time ran out before it had checked its start again
            harm.note(found.outcome.play)
        if ctrl_c:
            raise KeyboardInterrupt

    def explain(self) -> None:
        """Finds when stores fall and which costs matter, and makes the remaining draws."""
        effort = self._effort
        self._falls.search(effort.seconds(_FALLS))
        self.draw(_LAST_DRAWS)
        if self._behind():
            self.search(_AGAIN)
        if self.worst.exact:
            seconds = effort.seconds(_LEVERS)
            self._levers = levers_of(self._harm, self.worst.play, seconds, effort.cores())

    def _behind(self) -> bool:
        """Whether more harm has been seen than the worst case has."""
        least = self._harm.play()
        return (
            least.leader_profit < guess_in(self._harm.ranges.market, self.worst.play).leader_profit
        )

    def stress(self) -> Stress:
        """What is known by now."""
        harm = self._harm
        if self._behind():
            self.worst, self._exact, self._levers = harm.ranges.outcome(harm.play()), False, ()
        details = self._sampler.draws(), self._falls.falls(), self._levers
        return Stress(self.nominal, self.worst, self._exact, harm.uncertainty, *details)


def with_cheaper(result: Result, time_limit: float | None, threads: int | None = None) -> Result:
    """The result with what its plan earns if all of the Follower's costs are 5% lower."""
    instance = result.outcome.instance
    if result.cheaper:
        return result
    try:
        market = Ranges(instance, USUAL_SHARE, valuing=True).market
    except InputError:  # a cost that the core cannot hold would become worth paying
        return result
    seconds = math.inf if time_limit is None else max(_GRACE_SECONDS, time_limit)
    guess = guess_in(market, result.outcome.play)
    play = _core.respond_from(market, guess, seconds, settings.threads(threads), _CHEAPER_ROOTS)
    profit = instance.profit_of(guess_in(instance.valuing_market, play))
    return replace(
        result, cheaper=Cheaper(USUAL_SHARE, profit, play.closed, play.opened, play.exact)
    )


def with_stress(result: Result, time_limit: float | None) -> Result:
    """The result with a stress test: at the instance's uncertainty, or else at 5%."""
    nominal, clock = result.outcome, new_run(time_limit, 0, None, None)
    if result.stress or not nominal.exact or time_limit == 0:
        return result
    given = nominal.instance.uncertainty
    try:
        test = StressTest(
            nominal, USUAL_SHARE if given is None else given, Effort(clock, 0, None, None)
        )
        test.draw(3 * _FIRST_DRAWS)
        test.search(_SEARCH * 2 / 3)
        test.explain()
        return replace(result, stress=test.stress())
    except InputError:  # at the ends of the ranges, the amounts are more than the core can hold
        return result

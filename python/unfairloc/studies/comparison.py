"""What the threat of sabotage costs the Leader."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from unfairloc.errors import Interrupted
from unfairloc.follower.evaluation import evaluate
from unfairloc.leader.driver import Call, new_run, solve_all
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.change import gain
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Result, Status, status
from unfairloc.results.summary import heading, outcome_rows, priced
from unfairloc.results.text import columns, fields, money
from unfairloc.values.params import Params

_MOMENT = 0.05  # seconds
_VALUING_SHARE = 0.1  # of the time limit, for the first plan in the second game
_ROOM = 64  # letters for a list of sites, in a column
_CASES = (
    "Best plan if no site could be closed",
    "That plan under sabotage",
    "Best plan under sabotage",
)
_COMPARED = (
    *("Leader's profit", "Leader opens", "Leader shuts", "Leader protects", "Follower closes"),
    *("Follower opens", "Follower's profit", "Demand served", "Customers served", "Status"),
)


@dataclass(frozen=True)
class Comparison:
    """What the threat of sabotage costs: three cases side by side, as ``compare`` gives them.

    Attributes:
        unthreatened: The best plan if nobody could close a site. Its instance has no closing.
        exposed: What becomes of that plan under sabotage.
        defended: The best plan under sabotage, with protection where it has a price.

    Example:
        >>> cases = ul.compare(ul.generate("city", 8, 1))
        >>> cases.exposed.plan == cases.unthreatened.outcome.plan
        True
    """

    unthreatened: Result
    exposed: Outcome
    defended: Result

    @property
    def threat_cost(self) -> float:
        """The profit that a Leader who plans for the threat still loses to it.

        It is NaN if either profit is only an estimate.
        """
        return _difference(self.unthreatened.outcome, self.defended.outcome)

    @property
    def planning_gain(self) -> float:
        """How much more a Leader who plans for the threat earns than one who ignores it.

        It is NaN if either profit is only an estimate.
        """
        return _difference(self.defended.outcome, self.exposed)

    @property
    def proved(self) -> bool:
        """Whether both plans are proved optimal and every profit is exact."""
        statuses = {self.unthreatened.status, self.defended.status}
        return statuses == {Status.OPTIMAL} and self.exposed.exact

    def __str__(self) -> str:
        return _summary(self)


def _difference(one: Outcome, other: Outcome) -> float:
    found = gain(one, other)
    return math.nan if found is None else found


def compare(
    instance: Instance,
    *,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], bool | None] | None = None,
    params: Params | None = None,
) -> Comparison:
    """Solves the game without sabotage and with it, and plays the first plan in the second game.

    Args:
        instance: The market, with its closing costs.
        time_limit: The seconds for all three steps together.
        gap: A game is done once its profit and its bound are this close, as a share of the larger.
        seed: The seed of the search's random choices.
        threads: How many threads the two games share. The default is all usable cores.
        progress: A function that is called as in ``solve``, with the bounds of the game that is
            further from a proof. If it returns true, the run ends.
        params: The solver's settings.

    Returns:
        The three cases, with the cost of the threat and the gain from planning for it.

    Raises:
        InputError: If an argument is not valid.
        Interrupted: On Ctrl-C. Its ``comparison`` attribute holds the best plans so far.

    Example:
        >>> cases = ul.compare(ul.generate("city", 8, 1))
        >>> cases.proved and cases.planning_gain >= 0
        True
    """
    market_of(instance)
    run = new_run(time_limit, gap, params, progress)
    run.reserve = _VALUING_SHARE * run.limit if run.timed else 0
    peace = instance.replace(closing_cost=None, protection_cost=None)
    call = Call({"method": "solve", "gap": run.gap}, seed, threads)
    exposed: list[Outcome] = []

    run.report_widest_gap()

    def expose() -> None:
        """The defended plan is no worse than the exposed one."""
        seconds = _MOMENT if run.stopped else max(_MOMENT, run.limit - run.elapsed())
        exposed.append(evaluate(instance, run.problems[0].best().plan, time_limit=seconds))
        if exposed[0].exact and instance.valuing_market is instance.market:
            run.problems[1].adopt(exposed[0].play)

    (unthreatened, defended), ctrl_c = solve_all(run, [peace, instance], call, expose)
    exposed = exposed or [evaluate(instance, unthreatened.outcome.plan, time_limit=_MOMENT)]
    comparison = Comparison(unthreatened, exposed[0], defended)
    if ctrl_c:
        raise ComparisonInterrupted(comparison) from None
    return comparison


class ComparisonInterrupted(Interrupted):
    """Ctrl-C during ``compare``. ``comparison`` holds the best plans so far."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison.defended)
        self.args = (comparison,)  # from which it is rebuilt when unpickled
        self.comparison = comparison


def _summary(comparison: Comparison) -> str:
    """The three cases in columns, and the two differences that matter."""
    first, last = comparison.unthreatened, comparison.defended
    instance = last.outcome.instance
    outcomes = (first.outcome, comparison.exposed, last.outcome)
    cases = [dict(outcome_rows(outcome, _ROOM)) for outcome in outcomes]
    for case, state in zip(cases, (status(first), "", status(last)), strict=True):
        case["Status"] = state
    rows: list[tuple[str, ...]] = [("", *_CASES)]
    rows += [
        (label, *(case.get(label, "none") for case in cases))
        for label in _COMPARED
        if any(label in case for case in cases)
    ]
    caveat = "" if comparison.proved else " (not proved: from the plans found so far)"
    differences = {
        "Cost of the threat": comparison.threat_cost,
        "Gain from planning for it": comparison.planning_gain,
    }
    unknown = "unknown (not proved: time ran out before both plans were valued)"
    verdict = [
        (label, unknown if math.isnan(amount) else priced(instance, money(amount)) + caveat)
        for label, amount in differences.items()
    ]
    table = columns(rows, (17, 25, 25, 25))
    return f"{heading(instance)}\n{table}\n\n{fields(verdict)}"

"""What each store that a plan adds or shuts is worth, and what would be done without it."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from unfairloc.errors import InputError, Interrupted
from unfairloc.leader.driver import Call, markets_at_once, new_run, solve_all
from unfairloc.leader.run import Run
from unfairloc.leader.variants import Prior, flipped_outcomes
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Change, Changes, Progress, Result, Status
from unfairloc.values import settings
from unfairloc.values.deadline import Deadline

if TYPE_CHECKING:
    from distributed import Client


class ExplanationInterrupted(Interrupted):
    """Ctrl-C during ``explain``. ``changes`` holds the changes as they stand."""

    def __init__(self, result: Result, changes: Changes) -> None:
        super().__init__(result)
        self.args = (result, changes)  # from which it is rebuilt when unpickled
        self.changes = changes


def explain(
    result: Result | Outcome,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    executor: Executor | Client | None = None,
) -> Changes:
    """Says what each change of a plan is worth, and finds the best plan that does not make it.

    A change is a store that the plan adds, or an existing one that it shuts. Required sites are no
    changes. A store's worth is what the Leader would lose by taking that one change back, once the
    Follower has answered. It is usually far less than the store's revenue, because the Leader's
    other stores would serve many of its customers.

    The result's plan and bounds are used again, and so are its ``gap``, ``seed`` and ``params``.
    Unless a limit or a budget ties the regions together, only the region of each change is solved
    anew.

    Args:
        result: What ``solve`` or ``search`` gave, or the outcome of any plan.
        time_limit: The seconds for all changes together. Every worth is found first, and then the
            other plans, for the weightiest changes first. What time did not suffice for is marked:
            ``worth`` is ``None``, ``instead`` is ``None``, or its status is not ``"optimal"``.
            Without a limit, the call goes on until every plan is proved.
        threads: How many threads to use. The default is all usable cores.
        progress: A function that is called as in ``solve``, with the bounds of the change that is
            furthest from a proof. If it returns true, the work ends.
        executor: Where the work runs, as in ``solve``.

    Returns:
        A ``Change`` for each store added or shut, from the highest worth to the lowest. Their
        ``runner_up`` is the best plan that leaves out at least one of them.

    Raises:
        InputError: If the result is one of ``solve_robust``, whose plan was chosen for its worst
            case, or if an argument is not valid.
        Interrupted: On Ctrl-C. Its ``changes`` attribute holds what is known so far.

    Example:
        >>> result = ul.solve(ul.generate("towns", 12, 1))
        >>> changes = ul.explain(result)
        >>> sorted(change.site for change in changes) == list(result.outcome.plan)
        True
        >>> best = result.outcome.leader_profit
        >>> all(change.instead.outcome.leader_profit <= best for change in changes)
        True
    """
    given = Result.of(result)
    if given.robust:
        raise InputError(
            "result: a robust plan was chosen for its worst case, which explain does not weigh; "
            "explain(result.outcome) explains it at the stated costs"
        )
    gap, seed = given.settings.get("gap") or 0, given.settings.get("seed") or 0
    run = new_run(time_limit, float(gap), given.params, progress)
    run.report_widest_gap()
    run.trusted += given.trusted
    call = Call({"method": "solve", "gap": run.gap}, int(seed), threads, executor)
    if given.status != Status.EVALUATED:  # its bound is better than the paper's
        call = replace(call, estimating=None)
    changes: list[Change] = []
    done, ctrl_c = 0, False
    try:
        changes += undone_changes(given, run.remaining(), threads)
        while done < len(changes) and not run.over():
            end = done + markets_at_once(run, given.outcome.instance)
            changes[done:end], ctrl_c = _with_instead(run, given, changes[done:end], call)
            done = end
    except KeyboardInterrupt:
        ctrl_c = True
    if ctrl_c:
        raise ExplanationInterrupted(given, Changes(changes)) from None
    return Changes(changes)


def undone_changes(result: Result, time_limit: float | None, threads: int | None = None) -> Changes:
    """The changes with their worth at the stated costs, and no ``instead``.

    Those that time does not suffice for have no worth, and some of them may be left out.
    """
    deadline, outcome = Deadline(settings.seconds(time_limit)), result.outcome
    sites = sorted({*outcome.added, *outcome.shut}.difference(outcome.instance.required))
    undone = flipped_outcomes(outcome, sites, deadline, settings.threads(threads))
    changes = [Change(site, outcome, undone[site]) for site in sites if site in undone]
    return Changes(sorted(changes, key=lambda one: (one.worth is None, -(one.worth or 0))))


def _with_instead(
    run: Run, result: Result, changes: list[Change], call: Call
) -> tuple[list[Change], bool]:
    """Solves a market for each change. Also whether Ctrl-C ended that."""
    prior = Prior(result, [one.site for one in changes], [one.undone for one in changes])
    markets = [_without(result.outcome, one.site) for one in changes]
    found, ctrl_c = solve_all(run, markets, replace(call, prior=prior))
    for at, one in enumerate(found):
        if (one.status, result.status) == (Status.ITERATION_LIMIT, Status.TIME_LIMIT):
            found[at] = replace(one, status=Status.TIME_LIMIT)  # in a region that was left alone
    return [replace(one, instead=other) for one, other in zip(changes, found, strict=True)], ctrl_c


def _without(outcome: Outcome, site: int) -> Instance:
    """The market in which the plan's change at this site is ruled out."""
    instance = outcome.instance
    return instance.fix(closed=[site]) if site in outcome.plan else instance.fix(open=[site])

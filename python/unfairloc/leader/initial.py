"""The plans that a run is given: the initial one, and that of doing nothing."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from unfairloc import _core
from unfairloc.leader import hooks
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import ENDLESS, flipped, joined
from unfairloc.market.instance import Instance, Sites
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.values.deadline import Deadline
from unfairloc.values.paths import PathLike, reading

Initial: TypeAlias = Sites | Outcome | Result | PathLike

GRACE_SECONDS = 0.05  # granted even past the time limit
# The Follower's work, in multiples of its root's. An empty plan earns 0 whatever the response.
_BASELINE_ROOTS, EMPTY_ROOTS = 1000, 20


def initial_plan(instance: Instance, initial: Initial | None) -> _core.Plan | None:
    """The plan to start from. One from another instance is matched by its sites' names."""
    if initial is None:
        return None
    if isinstance(initial, str | os.PathLike):
        return instance.worth_paying(hooks.saved_plan(initial, instance))
    with reading("initial"):
        return instance.worth_paying(given_plan(instance, initial))


def given_plan(instance: Instance, given: object) -> _core.Plan:
    """The legal plan of some sites, an ``Outcome`` or a ``Result``."""
    if isinstance(given, Result):
        given = given.outcome
    if not isinstance(given, Outcome):
        return instance.check_plan(given, ())
    names = given.instance.site_names
    plan, protected = ([names[i] for i in part] for part in (given.plan, given.protected))
    return instance.check_plan(plan, protected)


def value_first(run: Run, problem: Decomposition, plan: _core.Plan | None, threads: int) -> None:
    """Values the baseline and the given plan before all else, so that no result is worse.

    Whatever is said of the plan's value is not believed. In a component where half of the time
    left is not enough to value it, it stands as an estimate.
    """
    instance = problem.instance
    today = instance.baseline_plan
    count = len(run.problems)
    seconds = max(GRACE_SECONDS, run.remaining() / (2 if today else 20)) / count
    roots = _BASELINE_ROOTS if today else EMPTY_ROOTS
    problem.baseline = _secure(problem, instance.worth_paying((today, ())), seconds, threads, roots)
    if problem.baseline.plan != today:  # some store costs more than the core can hold
        guess = _core.replay(instance.valuing_market, today, (), (), (), False)
        problem.baseline = respond_all([(instance.valuing_market, guess)], seconds, threads)[0]
    _secure_least(problem, max(GRACE_SECONDS, run.remaining() / 20) / count, threads, roots)
    if plan is not None:
        _secure(problem, plan, max(GRACE_SECONDS, run.remaining() / 2) / count, threads, ENDLESS)
        problem.suggest(plan)


def _secure_least(problem: Decomposition, seconds: float, threads: int, roots: int) -> None:
    """Values the required sites alone, where the baseline loses more than those can."""
    parts = [part for part in problem.parts if part.best and not part.valued()]
    least = [np.flatnonzero(part.market.required).tolist() for part in parts]
    guesses = [
        (part.market, _core.replay(part.market, plan, (), (), (), False))
        for part, plan in zip(parts, least, strict=True)
    ]
    for part, play in zip(parts, respond_all(guesses, seconds, threads, roots), strict=True):
        part.offer(play)


def _secure(
    problem: Decomposition, plan: _core.Plan, seconds: float, threads: int, roots: int
) -> _core.Play:
    whole = _core.replay(problem.market, *plan, (), (), False)
    guesses = [(own.market, own.recall(own.share_of(whole))) for own in problem.components]
    plays = list(
        zip(problem.components, respond_all(guesses, seconds, threads, roots), strict=True)
    )
    for own, play in plays:
        own.offer(play)
        own.remember(play)
    problem.adopt(whole := joined(problem.market, plays))
    return whole


def respond_all(
    guesses: Sequence[tuple[_core.Market, _core.Play]],
    seconds: float,
    threads: int,
    roots: int = ENDLESS,
) -> list[_core.Play]:
    """The Follower's answers to these plays' plans, the smallest markets first.

    A play that is marked as exact is its own answer.
    """
    deadline, answers = Deadline(seconds), {}
    for at in sorted(range(len(guesses)), key=lambda at: guesses[at][0].sites):
        market, answers[at] = guesses[at]
        if not answers[at].exact:
            answers[at] = _core.respond_from(
                market, answers[at], deadline.remaining(), threads, roots
            )
    return [answers[at] for at in range(len(guesses))]


def keep_existing(problem: Decomposition, seconds: float) -> None:
    """Puts back the existing stores whose shutting gains nothing, as far as time allows.

    The solver leaves out a store that the Follower would close; a firm need not spare it the cost.
    """
    deadline = Deadline(seconds)
    for part in sorted(problem.parts, key=lambda part: len(part.sites)):
        market = part.market
        free = np.flatnonzero((market.existing == 1) & (market.leader_cost == 0)).tolist()
        shut = [site for site in free if part.best and site not in part.best.plan]
        for group in [shut] * (len(shut) > 1) + [[site] for site in shut]:
            left, best = deadline.remaining(), part.best
            if not best or group[0] in best.plan or left <= 0:
                continue
            part.prefer(flipped(market, best, group), problem.setup.params, left)

"""The plan that a run starts from."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from typing import TypeAlias

from unfairloc import _core
from unfairloc.disk.paths import PathLike
from unfairloc.disk.source import reading
from unfairloc.files.results import read_plan
from unfairloc.leader.parts import Part
from unfairloc.leader.run import Run
from unfairloc.market.instance import Instance, Sites
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result

Initial: TypeAlias = Sites | Outcome | Result | PathLike

_GLANCE_SECONDS = 0.05  # granted even past the time limit


def initial_plan(instance: Instance, initial: Initial | None) -> _core.Plan | None:
    """The plan to start from. One from another instance is matched by its sites' names."""
    return None if initial is None else instance.worth_paying(_given_plan(instance, initial))


def _given_plan(instance: Instance, initial: Initial) -> _core.Plan:
    if isinstance(initial, str | os.PathLike):
        return read_plan(initial, instance)
    if isinstance(initial, Result):
        initial = initial.outcome
    with reading("initial"):
        if not isinstance(initial, Outcome):
            return instance.check_plan(initial, ())
        names = initial.instance.site_names
        plan, protected = ([names[i] for i in part] for part in (initial.plan, initial.protected))
        return instance.check_plan(plan, protected)


def secure(run: Run, plan: _core.Plan | None) -> None:
    """Values the plan before all else, so that even a run that is cut short is no worse.

    Whatever is said of its value is not believed. In a region where half of the time left is not
    enough to value it, it stands as an estimate.
    """
    if plan is None:
        return
    guesses = [
        (part, _core.replay(part.market, part.own(plan[0]), part.own(plan[1]), (), (), False))
        for part in run.division.to_search()
    ]
    for (part, _), play in zip(guesses, revalued(run, guesses), strict=True):
        part.initial = play.plan, play.protected
        (part.records.offer if play.exact else part.records.suggest)(play)


def revalued(run: Run, guesses: Sequence[tuple[Part, _core.Play]]) -> list[_core.Play]:
    """The Follower's answers to these plays' plans, as far as half of the time left allows."""
    end = time.monotonic() + max(_GLANCE_SECONDS, run.remaining() / 2)
    answers = {}
    for at in sorted(range(len(guesses)), key=lambda at: guesses[at][0].market.sites):
        part, guess = guesses[at]
        seconds = max(0.0, end - time.monotonic())
        answers[at] = _core.respond_from(part.market, guess, seconds, run.threads)
    return [answers[at] for at in range(len(guesses))]

"""The plan that a run starts from."""

from __future__ import annotations

import os
from typing import TypeAlias

from unfairloc import _core
from unfairloc.disk.paths import PathLike
from unfairloc.disk.source import reading
from unfairloc.files.results import read_plan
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


def secure(run: Run, initial: Initial | None, plan: _core.Plan | None) -> None:
    """Records the plan before all else, so that even a run that is cut short is no worse.

    If a glance cannot value it, an exact outcome of the same game is believed, and any other plan
    stands as an estimate until the search has valued it.
    """
    if plan is None:
        return
    play = _core.respond(run.market, *plan, "branch", _GLANCE_SECONDS)
    known = initial.outcome if isinstance(initial, Result) else initial
    if not play.exact and isinstance(known, Outcome) and _supersedes(known, play, run.instance):
        play = known.play
    (run.records.offer if play.exact else run.records.suggest)(play)


def _supersedes(known: Outcome, glance: _core.Play, instance: Instance) -> bool:
    return (
        known.exact
        and (known.plan, known.protected) == (glance.plan, glance.protected)
        and known.play.follower_profit >= glance.follower_profit
        and known.instance.fingerprint == instance.fingerprint
    )

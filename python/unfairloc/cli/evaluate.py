"""``unfairloc evaluate``."""

import time
from dataclasses import replace
from pathlib import Path

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.display import Display, busy
from unfairloc.cli.outputs import Outputs
from unfairloc.cli.planning import Planning
from unfairloc.errors import InputError
from unfairloc.files.results import read_plan
from unfairloc.follower.evaluation import METHODS, Method, evaluate
from unfairloc.results.result import Result, Statistics


@click.command("evaluate")
@planning.instance
@options.plan
@options.protected
@click.option(
    "--plan-from", type=options.FILE, metavar="RESULT", help="Take both from a saved result."
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="How to solve the Follower's problem.",
)
@options.time_limit
@outputs.flags()
@planning.flags
def command(
    source: Path,
    plan: tuple[str, ...],
    protected: tuple[str, ...],
    plan_from: Path | None,
    method: Method,
    time_limit: float | None,
    outputs: Outputs,
    planning: Planning,
) -> None:
    """Show the Follower's response to a plan, and what both earn."""
    if bool(plan_from) == bool(plan) or (plan_from and protected):
        raise InputError("give either --plan NAMES (and any --protected) or --plan-from RESULT")
    display = Display(time_limit)
    instance = display.read(planning, source)
    sites, guarded = (
        read_plan(plan_from, instance) if plan_from else options.moves(instance, plan, protected)
    )
    outputs.check(instance, plan_from)
    start = time.perf_counter()
    with busy("finding the Follower's response"):
        outcome = evaluate(
            instance, sites, protected=guarded, method=method, time_limit=display.left()
        )
    result = replace(
        Result.of(outcome),
        statistics=Statistics(time.perf_counter() - start, evaluations=int(outcome.exact)),
        settings={"method": method, "time_limit": time_limit},
    )
    outputs.deliver(planning.noted(result))

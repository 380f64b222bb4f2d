"""``unfairloc stress``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import evaluate, options, outputs, planning, scheduler
from unfairloc.cli.display import Display
from unfairloc.cli.options import Effort
from unfairloc.cli.outputs import Outputs, attempt
from unfairloc.cli.planning import Planning
from unfairloc.cli.scheduler import connected
from unfairloc.errors import InputError, Interrupted
from unfairloc.files.instances import write
from unfairloc.results.result import Result, Statistics
from unfairloc.results.stress import Stress
from unfairloc.studies.uncertain.stressing import DRAWS, USUAL_SHARE, stress


@click.command("stress")
@planning.instance
@evaluate.plan_flags
@options.uncertainty("How far the Follower's costs may be off: by default the file's, or 5%.")
@click.option(
    "--draws", type=click.IntRange(min=0), metavar="N", default=DRAWS, help="Random markets to try."
)
@click.option(
    "--demand", type=options.Share(), default="0", help="How far demand may be off in the draws."
)
@options.effort
@scheduler.option
@outputs.file("--store-table", help="Save when each store falls, and how often, as CSV.")
@outputs.file("--cost-table", help="Save the costs that matter most as CSV.")
@outputs.file("--worst-market", help="Save the market that does the harm (.json, .npz).")
@outputs.flags()
@planning.flags
def command(
    source: Path,
    given: evaluate.GivenPlan,
    uncertainty: float | None,
    draws: int,
    demand: float,
    effort: Effort,
    scheduler: str | None,
    store_table: Path | None,
    cost_table: Path | None,
    worst_market: Path | None,
    outputs: Outputs,
    planning: Planning,
) -> None:
    """Show what a plan can lose if the Follower's costs are off.

    Ctrl-C stops the run, and prints and saves the worst case so far.
    """
    if effort.gap:
        raise InputError("--gap has no effect on a stress test, which has no bound")
    display = Display(effort.time_limit, effort.log)
    instance = display.read(planning, source)
    plan, protected = given.moves(instance)
    outputs.check(instance, given.plan_from, also=(store_table, cost_table, worst_market))
    if worst_market and worst_market.suffix.lower() not in (".json", ".npz"):
        raise InputError(f"{worst_market}: an instance's name must end in .json or .npz")
    if uncertainty is None and instance.uncertainty is None:
        uncertainty = USUAL_SHARE
    keywords: dict[str, Any] = {"protected": protected, "draws": draws, "demand": demand}

    def deliver(found: Stress) -> None:
        result = replace(
            Result.of(found),
            settings={"method": "stress", "seed": effort.seed},
            statistics=Statistics(display.seconds()),
        )
        attempt(
            (planning.noted(display.noted(display.with_cheaper(result))), outputs.deliver),
            (store_table, lambda path: found.store_table().write_csv(path)),
            (cost_table, lambda path: found.cost_table().write_csv(path)),
            (worst_market, lambda path: write(found.worst.instance, path)),
        )

    try:
        with connected(scheduler) as client, display.progress() as progress:
            settings = effort.within(display.for_the_run()) | keywords
            del settings["gap"]
            found = stress(
                instance, plan, uncertainty, progress=progress, executor=client, **settings
            )
    except Interrupted as interruption:
        deliver(interruption.result)
        raise
    deliver(found)

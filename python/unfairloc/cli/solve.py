"""``unfairloc solve``."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path

import click

from unfairloc import solving
from unfairloc.cli import options, outputs, planning
from unfairloc.cli.options import Effort
from unfairloc.cli.outputs import Outputs
from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import live_progress
from unfairloc.errors import InputError, Interrupted
from unfairloc.result import Result


@click.command("solve")
@planning.instance
@options.effort
@click.option("--search-only", is_flag=True, help="Run the search and no proof.")
@click.option(
    "--iteration-limit",
    type=click.IntRange(min=1),
    metavar="N",
    help="With --search-only: moves to try, so that the seed fixes the result.",
)
@click.option("--initial", type=options.FILE, metavar="RESULT", help="Start from a saved plan.")
@outputs.flags(outputs.bounds_plot)
@planning.flags
def command(
    source: Path,
    effort: Effort,
    search_only: bool,
    iteration_limit: int | None,
    initial: Path | None,
    outputs: Outputs,
    planning: Planning,
) -> None:
    """Find the Leader's best plan, and prove it.

    Ctrl-C stops the run, and prints and saves the best plan so far.
    """
    run = _method(effort, search_only, iteration_limit)
    instance = planning.read(source)
    outputs.check(instance, initial)
    try:
        with live_progress() as progress:
            result = run(instance, initial=initial, progress=progress)
    except Interrupted as interruption:
        outputs.deliver(planning.noted(interruption.result))
        raise
    outputs.deliver(planning.noted(result))


def _method(
    effort: Effort, search_only: bool, iteration_limit: int | None
) -> Callable[..., Result]:
    settings = asdict(effort)
    if not search_only:
        if iteration_limit is not None:
            raise InputError("--iteration-limit needs --search-only")
        return partial(solving.solve, **settings)
    if settings.pop("gap"):
        raise InputError("--gap has no effect with --search-only, which proves nothing")
    return partial(solving.search, iteration_limit=iteration_limit, **settings)

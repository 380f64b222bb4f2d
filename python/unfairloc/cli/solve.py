"""``unfairloc solve``."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options, outputs, planning, scheduler
from unfairloc.cli.batch import Batch
from unfairloc.cli.display import Display, busy
from unfairloc.cli.options import Effort
from unfairloc.cli.outputs import Outputs, check_files
from unfairloc.cli.planning import Planning
from unfairloc.cli.scheduler import connected
from unfairloc.errors import InputError, Interrupted
from unfairloc.leader import solving
from unfairloc.market.instance import Instance
from unfairloc.results.result import Result
from unfairloc.studies.explanation import explain as explain_changes
from unfairloc.studies.uncertain.robust import solve_robust
from unfairloc.values.wording import warn

_SOLVE_SHARE = 0.6  # of the time limit, if --explain has to share it


@click.command("solve")
@click.argument("sources", metavar="INSTANCE...", type=options.FILE, nargs=-1, required=True)
@options.uncertainty(
    "Plan for the worst case if the Follower's costs may be this far off, such as 5%; "
    "0 ignores the file's."
)
@options.effort
@click.option(
    "--explain",
    is_flag=True,
    help="Also find the best plan without each change, and so the runner-up.",
)
@click.option("--search-only", is_flag=True, help="Run the search and no proof.")
@click.option(
    "--iteration-limit",
    type=click.IntRange(min=1),
    metavar="N",
    help="With --search-only: moves to try, so that the seed fixes the result.",
)
@click.option("--initial", type=options.FILE, metavar="RESULT", help="Start from a saved plan.")
@scheduler.option
@outputs.file("--checkpoint", help="Save the run here as it goes, and resume from here.")
@outputs.file("--table", help="Save a row for each instance as CSV, and resume from it.")
@outputs.flags(outputs.bounds_plot)
@planning.flags
def command(
    sources: tuple[Path, ...],
    uncertainty: float | None,
    effort: Effort,
    explain: bool,
    search_only: bool,
    iteration_limit: int | None,
    initial: Path | None,
    scheduler: str | None,
    checkpoint: Path | None,
    table: Path | None,
    outputs: Outputs,
    planning: Planning,
) -> None:
    """Find the Leader's best plan, and prove it.

    Ctrl-C stops the run, and prints and saves the best plan so far. Several instances are solved
    in turn, and give one table.
    """
    method = _method(effort, search_only, iteration_limit, checkpoint)
    if search_only and uncertainty:
        raise InputError("--uncertainty has no effect with --search-only; give --time-limit")
    if len(sources) > 1 or table:
        if explain:
            raise InputError("--explain needs a single instance and no --table")
        outputs.refuse("needs a single instance and no --table")
        check_files([table, checkpoint], [*sources, initial])
        # All that can change a row: the number of threads and the scheduler only change its speed.
        settings = {**method.keywords, "threads": None, "initial": initial and str(initial)}
        if params := settings.pop("params"):  # without any, older tables keep their keys
            settings["params"] = asdict(params)
        settings |= {} if uncertainty is None else {"uncertainty": uncertainty}
        batch = Batch(table, planning, settings, checkpoint)
        with connected(scheduler) as client:
            batch.solve(sources, effort, partial(_run, method, uncertainty, initial, client))
        return
    display = Display(effort.time_limit, effort.log)
    instance = display.read(planning, sources[0])
    outputs.check(instance, initial, also=[checkpoint])
    if explain and (instance.uncertainty if uncertainty is None else uncertainty):
        raise InputError("--explain works at the stated costs: give --uncertainty 0 with it")
    seconds, own_time = display.for_the_run(), outputs.explain_time_limit
    if explain and seconds and own_time is None:
        seconds *= _SOLVE_SHARE
    with connected(scheduler) as client:
        try:
            result = _run(
                method, uncertainty, initial, client, instance, checkpoint, display, seconds
            )
            if explain:
                seconds = display.for_the_run() if own_time is None else own_time
                result = _explained(result, seconds, effort.threads, client)
        except Interrupted as interruption:
            outputs.deliver(planning.noted(display.noted(interruption.result)), leaving=True)
            raise
        result = display.with_cheaper(display.with_worth(result, effort.threads), effort.threads)
        outputs.deliver(planning.noted(display.noted(result)))


def _explained(result: Result, seconds: float | None, threads: int | None, client: Any) -> Result:
    try:
        with busy("finding the best plan without each change"):
            changes = explain_changes(result, time_limit=seconds, threads=threads, executor=client)
    except KeyboardInterrupt as interruption:
        changes = getattr(interruption, "changes", result.changes)
        raise Interrupted(replace(result, changes=changes)) from None
    return replace(result, changes=changes)


def _method(
    effort: Effort, search_only: bool, iteration_limit: int | None, checkpoint: Path | None
) -> partial[Result]:
    settings = effort.within(effort.time_limit)
    if not search_only:
        if iteration_limit is not None:
            raise InputError("--iteration-limit needs --search-only")
        return partial(solving.solve, **settings)
    for flag, given in (("--gap", settings.pop("gap")), ("--checkpoint", checkpoint)):
        if given:
            raise InputError(f"{flag} has no effect with --search-only, which proves nothing")
    return partial(solving.search, iteration_limit=iteration_limit, **settings)


def _run(
    method: partial[Result],
    uncertainty: float | None,
    initial: Path | None,
    client: Any,
    instance: Instance,
    checkpoint: Path | None,
    display: Display,
    seconds: float | None,
) -> Result:
    more = {"initial": initial, "executor": client, "time_limit": seconds}
    more |= {"checkpoint": checkpoint} if checkpoint else {}
    if shares := instance.uncertainty if uncertainty is None else uncertainty:
        if method.func is solving.search:
            warn("--search-only plans for the stated costs, and not for the file's uncertainty")
        else:
            method = partial(solve_robust, uncertainty=shares, **method.keywords)
    with display.progress() as progress:
        return method(instance, progress=progress, **more)

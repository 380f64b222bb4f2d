"""``unfairloc sweep``."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options, outputs, planning, scheduler
from unfairloc.cli.display import Display
from unfairloc.cli.options import Effort
from unfairloc.cli.planning import Planning
from unfairloc.cli.scheduler import connected
from unfairloc.files.results import result_document
from unfairloc.market.instance import Instance
from unfairloc.market.money import COSTS
from unfairloc.plot import canvas, plot_sweep
from unfairloc.studies.sweep import Sweep, SweepInterrupted, sweep


@dataclass(frozen=True)
class _Outputs:
    as_json: bool
    output: Path | None
    table: Path | None
    site_table: Path | None
    plot: Path | None

    def check(self, instance: Instance) -> None:
        outputs.check_files([self.output, self.table, self.site_table, self.plot], instance.sources)
        if self.plot:
            canvas.image_format(self.plot)

    def deliver(self, found: Sweep, planning: Planning) -> None:
        document = _document(found, planning) if self.as_json or self.output else {}
        outputs.attempt(
            (True, lambda _: outputs.deliver_document(document, found, self.as_json, self.output)),
            (self.table, lambda path: found.table().write_csv(path)),
            (self.site_table, lambda path: found.site_table().write_csv(path)),
            (self.plot, partial(canvas.save, plot_sweep, found)),
        )


def _factors(context: click.Context, option: click.Parameter, text: str) -> list[float]:
    return [options.Amount().convert(part.strip(), option, context) for part in text.split(",")]


@click.command("sweep")
@planning.instance
@click.option(
    "--field",
    type=click.Choice(COSTS),
    default="closing_cost",
    show_default=True,
    help="The cost to vary.",
)
@click.option(
    "--factors",
    metavar="NUMBERS",
    default="0.5,0.75,1,1.5,2",
    show_default=True,
    callback=_factors,
    help="What to multiply it by; none makes the action impossible.",
)
@options.effort
@scheduler.option
@options.bundle(
    "wanted",
    _Outputs,
    options.as_json,
    outputs.output,
    outputs.file("--table", help="Save a row for each factor as CSV."),
    outputs.file("--site-table", help="Save which plans each site is in as CSV."),
    outputs.file("--plot", help="Draw the profits against the factors (.png, .svg, .pdf)."),
)
@planning.flags
def command(
    source: Path,
    field: str,
    factors: list[float],
    effort: Effort,
    scheduler: str | None,
    wanted: _Outputs,
    planning: Planning,
) -> None:
    """Show how the best plan changes with a cost.

    Solves the market once for each factor on the cost; --time-limit is for all together. Ctrl-C
    prints and saves the rows so far.
    """
    display = Display(effort.time_limit)
    instance = display.read(planning, source)
    wanted.check(instance)
    try:
        with connected(scheduler) as client, display.progress() as progress:
            settings = effort.within(display.left())
            found = sweep(instance, field, factors, progress=progress, executor=client, **settings)
    except SweepInterrupted as interruption:
        wanted.deliver(interruption.sweep, planning)
        raise
    wanted.deliver(found, planning)


def _document(found: Sweep, planning: Planning) -> dict[str, Any]:
    names = found.results[0].outcome.instance.site_names
    return {
        "format": "unfairloc-sweep",
        "version": 1,
        "field": found.field,
        "factors": found.factors,
        "always": [names[site] for site in found.always],
        "results": [result_document(planning.noted(result)) for result in found.results],
    }

"""``unfairloc plot``."""

from functools import partial
from pathlib import Path

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.display import Display
from unfairloc.cli.planning import Planning
from unfairloc.errors import InputError
from unfairloc.files.results import read_result
from unfairloc.follower.evaluation import evaluate, with_baseline
from unfairloc.market.instance import Instance
from unfairloc.plot import canvas, plot_bounds, plot_map
from unfairloc.plot.maps import PARTIES
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result


@click.command("plot")
@planning.instance
@click.argument("result", type=options.FILE, required=False)
@options.plan
@options.protected
@options.time_limit
@outputs.file("--output", "-o", help="Draw the map (.png, .svg, .pdf).")
@outputs.file("--plot-bounds", "bounds", help="Draw the result's bounds over time.")
@click.option("--region", type=int, metavar="N", help="Map only this region.")
@click.option("--around", metavar="NAME", help="Map only this site and its neighbours.")
@click.option(
    "--parties",
    nargs=2,
    default=PARTIES,
    metavar="LEADER FOLLOWER",
    help="What the legend calls the two.",
)
@planning.flags
def command(
    source: Path,
    result: Path | None,
    plan: tuple[str, ...],
    protected: tuple[str, ...],
    time_limit: float | None,
    output: Path | None,
    bounds: Path | None,
    region: int | None,
    around: str | None,
    parties: tuple[str, str],
    planning: Planning,
) -> None:
    """Draw a saved result, a given plan, or the market alone."""
    if not (output or bounds):
        raise InputError("name a file to draw in, such as --output map.png")
    if (result and plan) or (protected and not plan):
        raise InputError("give either RESULT or --plan NAMES (and any --protected)")
    if bounds and not result:
        raise InputError("--plot-bounds needs a RESULT saved by solve")
    display = Display(time_limit)
    instance = display.read(planning, source)
    outputs.check_files([output, bounds], [*instance.sources, result])
    outputs.check_plots(instance, output, bounds)
    subject: Result | Outcome | Instance = read_result(result, instance) if result else instance
    if plan:
        sites, guarded = options.moves(instance, plan, protected)
        subject = evaluate(instance, sites, protected=guarded, time_limit=display.left())
        subject = with_baseline(subject, display.left())
    if bounds:  # first, as it can still refuse
        canvas.save(plot_bounds, subject, bounds)
    if output:
        canvas.save(
            partial(plot_map, region=region, around=around, parties=parties), subject, output
        )

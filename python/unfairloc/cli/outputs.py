"""What a command prints and saves. Every file is checked before the work starts."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options
from unfairloc.cli.display import busy
from unfairloc.disk.atomic import check_writable
from unfairloc.errors import InputError
from unfairloc.files.results import json_text, result_document, write_json, write_result
from unfairloc.market.instance import Instance
from unfairloc.plot import canvas, plot_bounds, plot_map
from unfairloc.report import page
from unfairloc.report.geojson import site_points, write_geojson
from unfairloc.results.drawing import points
from unfairloc.results.result import Result, Status
from unfairloc.results.table import Table

_MARGINS_SECONDS = 60.0


def check_files(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuses an output that cannot be written, is an input, or is named twice."""
    read = [path for path in inputs if path]
    seen: set[str] = set()
    for path in filter(None, outputs):
        check_writable(path, read)
        if (real := os.path.normcase(os.path.realpath(path))) in seen:
            raise InputError(f"{path}: is named for two outputs")
        seen.add(real)


def check_plots(instance: Instance, map_path: Path | None, bounds_path: Path | None) -> None:
    """Refuses plots that could not be drawn."""
    if map_path:
        points(instance)
    for path in filter(None, (map_path, bounds_path)):
        canvas.image_format(path)


def deliver_document(
    document: dict[str, Any], summary: object, as_json: bool, output: Path | None
) -> None:
    """Saves an answer that is not a result, and prints it even if saving fails."""
    text = json_text(document) if as_json else f"{summary}\n"
    attempt((output, partial(write_json, document)), (text, partial(click.echo, nl=False)))


def attempt(*steps: tuple[Any, Callable[[Any], None]]) -> None:
    """Calls each step with its value, if that is set. One failure does not cost the others."""
    failures: list[Exception] = []
    for wanted, step in steps:
        try:
            if wanted:
                step(wanted)
        except (InputError, OSError) as error:
            failures.append(error)
    if failures:
        raise failures[0]


@dataclass(frozen=True)
class Outputs:
    """The ways in which one result was asked for."""

    as_json: bool
    output: Path | None
    report: Path | None
    report_tiles: str | None
    report_tiles_credit: str | None
    site_table: Path | None
    customer_table: Path | None
    region_table: Path | None
    geojson: Path | None
    plot: Path | None
    margins: bool
    margins_time_limit: float | None
    stress_time_limit: float | None
    explain_time_limit: float | None
    plot_bounds: Path | None = None

    def check(
        self, instance: Instance, *inputs: Path | None, also: Iterable[Path | None] = ()
    ) -> None:
        """Raises now whatever ``deliver`` could be expected to raise after a long run."""
        files = [value for value in vars(self).values() if isinstance(value, Path)]
        check_files((*files, *also), (*instance.sources, *inputs))
        check_plots(instance, self.plot, self.plot_bounds)
        if self.report:
            page.check_report(self.report)
        if (self._tiles or self.report_tiles) and not self.report:
            raise InputError("--report-tiles needs --report")
        if self.geojson:
            site_points(instance)
        if self.margins and self.as_json and not (self.site_table or self.report):
            raise InputError("--margins with --json needs --site-table to put them in")

    def refuse(self, reason: str) -> None:
        """Raises ``InputError`` if any of them was asked for."""
        for field, value in vars(self).items():
            if value and not field.endswith("_time_limit"):
                raise InputError(f"--{field.removeprefix('as_').replace('_', '-')} {reason}")

    def deliver(self, result: Result, leaving: bool = False) -> None:
        """Saves and prints the result, then the rest; last what needs the closing margins.

        If the user is ``leaving``, nothing more is computed.
        """
        leaving = leaving or result.status == Status.INTERRUPTED
        with_margins = cache(lambda: self._with_margins(result, leaving))
        margins = self.margins and not leaving
        sites = with_margins if margins else result.site_table
        attempt(
            (self.output, partial(write_result, result)),
            (True, lambda _: self._print(result)),
            (self.customer_table, lambda path: result.customer_table().write_csv(path)),
            (self.region_table, lambda path: result.region_table().write_csv(path)),
            (self.geojson, partial(write_geojson, result)),
            (self.plot, partial(canvas.save, plot_map, result)),
            (self.plot_bounds, partial(canvas.save, plot_bounds, result)),
            (self.site_table, lambda path: sites().write_csv(path)),
            (self.margins and not self.as_json, lambda _: click.echo(f"\n{sites()}")),
            (self.report, partial(self._write_page, result, with_margins, leaving)),
        )

    @property
    def _tiles(self) -> page.Tiles | None:
        address = None if self.report_tiles == "none" else self.report_tiles
        return page.tiles_of(address, self.report_tiles_credit)

    def _print(self, result: Result) -> None:
        if self.as_json:
            click.echo(json_text(result_document(result)), nl=False)
        elif result.stress and result.status == Status.EVALUATED and not result.baseline:
            click.echo(result.stress)
        else:
            click.echo(result)
            if any(change.instead for change in result.changes):
                click.echo(f"\n{result.changes}")

    def _write_page(
        self, result: Result, margins: Callable[[], Table], leaving: bool, path: Path
    ) -> None:
        """What the run did not compute is computed now, unless the user is leaving."""

        def seconds(given: float | None, usual: float) -> float:
            return 0 if leaving else usual if given is None else given

        with busy("finding the best plan without each change"):
            told = page.with_changes(result, seconds(self.explain_time_limit, page.EXPLAIN_SECONDS))
        with busy("testing the plan against wrong costs"):
            told = page.with_test(told, seconds(self.stress_time_limit, page.STRESS_SECONDS))
        page.write_page(told, margins(), path, self._tiles)

    def _with_margins(self, result: Result, leaving: bool) -> Table:
        seconds = self.margins_time_limit
        if leaving:
            seconds = 0
        elif seconds is None:
            seconds = _MARGINS_SECONDS if self.margins else page.MARGINS_SECONDS
        with busy("finding the closing margins"):
            return result.site_table(margins=True, time_limit=seconds)


def file(*flags: str, help: str) -> options.Decorator:
    """An option that names a file to write."""
    return click.option(*flags, type=options.FILE, metavar="FILE", help=help)


output = file("--output", "-o", help="Save the result as JSON.")
bounds_plot = file("--plot-bounds", help="Draw both bounds over time (.png, .svg, .pdf).")


def flags(*more: options.Decorator) -> options.Decorator:
    """The options of a command that gives one result."""
    return options.bundle(
        "outputs",
        Outputs,
        options.as_json,
        output,
        file("--report", help="Save one HTML page: the answer, a map and tables."),
        click.option(
            "--report-tiles",
            metavar="ADDRESS",
            help="A background map for the page to offer, with {z}, {x} and {y}; by default none.",
        ),
        click.option(
            "--report-tiles-credit", metavar="TEXT", help="The credit that its source asks for."
        ),
        file("--site-table", help="Save a row for each store as CSV."),
        file("--customer-table", help="Save a row for each customer as CSV."),
        file("--region-table", help="Save a row for each region as CSV."),
        file("--geojson", help="Save sites and customers as GeoJSON."),
        file("--plot", help="Draw the map (.png, .svg, .pdf)."),
        *more,
        click.option(
            "--margins", is_flag=True, help="Show the site table, with each site's closing margin."
        ),
        click.option(
            "--margins-time-limit",
            type=options.Amount(),
            metavar="SECONDS",
            help="Time for all the margins together: 60 with --margins, else 10 for --report.",
        ),
        click.option(
            "--stress-time-limit",
            type=options.Amount(),
            metavar="SECONDS",
            help="Time for the report's stress test, if the run made none: 5 by default.",
        ),
        click.option(
            "--explain-time-limit",
            type=options.Amount(),
            metavar="SECONDS",
            help="Time for explaining the changes, beyond --time-limit: 30 for --report alone.",
        ),
    )

"""What a command prints and saves. Every file is checked before the work starts."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options
from unfairloc.disk.atomic import check_writable
from unfairloc.errors import InputError
from unfairloc.files.results import json_text, result_document, write_json, write_result
from unfairloc.market.instance import Instance
from unfairloc.plot import canvas, maps, plot_bounds, plot_map
from unfairloc.report.geojson import site_points, write_geojson
from unfairloc.results.result import Result, Status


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
        maps.points(instance)
    for path in filter(None, (map_path, bounds_path)):
        canvas.image_format(path)


def deliver_document(
    document: dict[str, Any], summary: object, as_json: bool, output: Path | None
) -> None:
    """Saves an answer that is not a result, and prints it even if saving fails."""
    try:
        if output:
            write_json(document, output)
    finally:
        click.echo(json_text(document) if as_json else f"{summary}\n", nl=False)


@dataclass(frozen=True)
class Outputs:
    """The ways in which one result was asked for."""

    as_json: bool
    output: Path | None
    site_table: Path | None
    customer_table: Path | None
    geojson: Path | None
    plot: Path | None
    margins: bool
    margins_time_limit: float
    plot_bounds: Path | None = None

    def check(self, instance: Instance, *inputs: Path | None, also: Path | None = None) -> None:
        """Raises now whatever ``deliver`` could be expected to raise after a long run."""
        files = (self.output, self.site_table, self.customer_table, self.geojson, self.plot)
        check_files((*files, self.plot_bounds, also), (*instance.sources, *inputs))
        check_plots(instance, self.plot, self.plot_bounds)
        if self.geojson:
            site_points(instance)
        if self.margins and self.as_json and not self.site_table:
            raise InputError("--margins with --json needs --site-table to put them in")

    def refuse(self, reason: str) -> None:
        """Raises ``InputError`` if any of them was asked for."""
        for field, value in vars(self).items():
            if value and field != "margins_time_limit":
                raise InputError(f"--{field.removeprefix('as_').replace('_', '-')} {reason}")

    def deliver(self, result: Result) -> None:
        """Saves and prints the result, then the rest. One failure does not cost the others."""
        outcome = result.outcome
        steps: list[tuple[object, Callable[..., None]]] = [
            (self.output, partial(write_result, result)),
            (True, lambda _: self._print(result)),
            (self.customer_table, lambda path: outcome.customer_table().write_csv(path)),
            (self.geojson, partial(write_geojson, result)),
            (self.plot, partial(canvas.save, plot_map, result)),
            (self.plot_bounds, partial(canvas.save, plot_bounds, result)),
            (self.site_table or self.margins, lambda _: self._sites(result)),
        ]
        failures: list[Exception] = []
        for wanted, step in steps:
            try:
                if wanted:
                    step(wanted)
            except (InputError, OSError) as error:
                failures.append(error)
        if failures:
            raise failures[0]

    def _print(self, result: Result) -> None:
        if self.as_json:
            click.echo(json_text(result_document(result)), nl=False)
        else:
            click.echo(result.outcome if result.status == Status.EVALUATED else result)

    def _sites(self, result: Result) -> None:
        margins = self.margins and result.status != Status.INTERRUPTED
        table = result.outcome.site_table(margins=margins, time_limit=self.margins_time_limit)
        if self.site_table:
            table.write_csv(self.site_table)
        if self.margins and not self.as_json:
            click.echo(f"\n{table}")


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
        file("--site-table", help="Save a row for each opened site as CSV."),
        file("--customer-table", help="Save a row for each customer as CSV."),
        file("--geojson", help="Save sites and customers as GeoJSON."),
        file("--plot", help="Draw the map (.png, .svg, .pdf)."),
        *more,
        click.option(
            "--margins", is_flag=True, help="Show the site table, with each site's closing margin."
        ),
        click.option(
            "--margins-time-limit",
            type=options.Amount(),
            default=60.0,
            show_default=True,
            metavar="SECONDS",
            help="Time for all the margins together.",
        ),
    )

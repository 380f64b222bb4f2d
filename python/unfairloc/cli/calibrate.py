"""``unfairloc calibrate``."""

import warnings
from dataclasses import asdict
from functools import partial
from pathlib import Path

import click

from unfairloc.cli import options, outputs
from unfairloc.cli.display import busy
from unfairloc.errors import InputWarning
from unfairloc.files.instances import read_with_sales
from unfairloc.plot import canvas
from unfairloc.plot.calibration import plot_calibration
from unfairloc.studies.calibrating.calibrate import calibrate


@click.command("calibrate")
@click.argument("scenario", type=options.FILE)
@outputs.file("--table", help="Save each store's error as CSV.")
@outputs.file("--plot", help="Draw fitted against known sales (.png, .svg, .pdf).")
@options.as_json
def command(scenario: Path, table: Path | None, plot: Path | None, as_json: bool) -> None:
    """Fit Huff's rule to the sales of today's stores.

    SCENARIO names the column of known sales with the key sales under [sites]. The command prints
    each store's error, and the keys to put in the scenario.
    """
    instance, sales = read_with_sales(scenario)
    outputs.check_files([table, plot], instance.sources)
    if plot:
        canvas.image_format(plot)
    with busy("fitting"), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the answer has them
        fit = calibrate(instance, sales)
    document = {
        "format": "unfairloc-calibration",
        "version": 1,
        "choice": asdict(fit.choice),
        "margin": fit.margin,
        "stores": fit.table().rows(),
        "warnings": fit.warnings,
    }
    outputs.deliver_document(document, fit, as_json, None)
    outputs.attempt(
        (table, fit.table().write_csv), (plot, partial(canvas.save, plot_calibration, fit))
    )

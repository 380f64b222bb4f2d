"""``unfairloc init``."""

from pathlib import Path

import click

from unfairloc.cli import options
from unfairloc.cli.terminal import note
from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.errors import InputError
from unfairloc.files.template import scenario_template


@click.command("init")
@click.argument("sites", type=options.FILE)
@click.argument("customers", type=options.FILE)
@click.argument("distances", type=options.FILE, required=False)
@click.option(
    "--distances", "named", type=options.FILE, metavar="FILE", help="DISTANCES, as an option."
)
@click.option(
    "--output",
    "-o",
    type=options.FILE,
    metavar="FILE",
    default="scenario.toml",
    show_default=True,
    help="The scenario to write.",
)
@click.option("--force", is_flag=True, help="Replace the scenario if it exists.")
def command(
    sites: Path,
    customers: Path,
    distances: Path | None,
    named: Path | None,
    output: Path,
    force: bool,
) -> None:
    """Write a scenario to edit, from your tables.

    SITES, CUSTOMERS and the optional DISTANCES are CSV, xlsx, Parquet or GIS files.
    """
    if distances and named:
        raise InputError("give the distances once: as the third file, or with --distances")
    distances = distances or named
    check_writable(output, list(filter(None, (sites, customers, distances))))
    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: a scenario's name must end in .toml")
    if output.exists() and not force:
        raise InputError(f"{output}: exists, and may hold your edits; --force replaces it")
    text = scenario_template(sites, customers, output, distances)
    with atomic_write(output) as file:
        file.write(text.encode())
    note(f"Wrote {output}. See to the lines marked FILL IN or CHECK, then run unfairloc check.")

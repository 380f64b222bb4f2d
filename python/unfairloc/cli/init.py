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
def command(sites: Path, customers: Path, output: Path, force: bool) -> None:
    """Write a scenario to edit, from two tables.

    SITES and CUSTOMERS are CSV, TSV or xlsx files.
    """
    check_writable(output, (sites, customers))
    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: a scenario's name must end in .toml")
    if output.exists() and not force:
        raise InputError(f"{output}: exists, and may hold your edits; --force replaces it")
    text = scenario_template(sites, customers, output)
    with atomic_write(output) as file:
        file.write(text.encode())
    note(f"Wrote {output}. Edit [profit] and any line marked FILL IN, then run unfairloc solve.")

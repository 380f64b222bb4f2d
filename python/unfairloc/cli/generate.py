"""``unfairloc generate``."""

from pathlib import Path

import click

from unfairloc.cli import outputs
from unfairloc.files.document import as_json
from unfairloc.files.instances import write
from unfairloc.market.families import FAMILIES, Family, generate


@click.command("generate")
@click.argument("family", type=click.Choice(list(FAMILIES)))
@click.argument("sites", type=click.IntRange(min=1))
@click.option("--seed", type=int, default=1, show_default=True, help="Which instance.")
@outputs.file("--output", "-o", help="Save as .json or .npz; by default JSON is printed.")
def command(family: Family, sites: int, seed: int, output: Path | None) -> None:
    """Make a random instance of a benchmark family."""
    outputs.check_files([output], ())
    instance = generate(family, sites, seed)
    if output:
        write(instance, output)
    else:
        click.echo(as_json(instance, Path("standard output")), nl=False)

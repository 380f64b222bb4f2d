"""``unfairloc check``."""

import sys
import warnings
from dataclasses import asdict
from pathlib import Path

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import Exit, note
from unfairloc.errors import InputError, InputWarning
from unfairloc.studies.description import describe
from unfairloc.values.wording import gathering


@click.command("check")
@planning.instance
@click.option("--strict", is_flag=True, help="Exit with 1 if anything looks wrong.")
@options.as_json
@planning.flags
def command(source: Path, strict: bool, as_json: bool, planning: Planning) -> None:
    """Say what was read, and what looks wrong.

    It solves nothing, so it takes seconds at any size.
    """
    with warnings.catch_warnings(), gathering() as doubts:
        if sys.stdout.isatty():  # the page ends with them
            warnings.simplefilter("ignore", InputWarning)
        try:
            found = describe(planning.read(source))
        except InputError:
            for doubt in doubts if sys.stdout.isatty() else ():
                note(f"Warning: {doubt}")
            raise
    document = {"format": "unfairloc-description", "version": 1, **asdict(found)}
    del document["lines"]
    outputs.deliver_document(document, str(found), as_json, None)
    if strict and found.warnings:
        sys.exit(Exit.MISMATCH)

"""``unfairloc convert``."""

from pathlib import Path

import click

from unfairloc.cli import options, planning
from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import note
from unfairloc.files.instances import write


@click.command("convert")
@planning.instance
@click.argument("target", type=options.FILE)
@planning.flags
def command(source: Path, target: Path, planning: Planning) -> None:
    """Save an instance as .json, .npz, or .mps with its .aux.

    TARGET's extension chooses the format, and planning options become part of it. MPS and AUX are
    for general bilevel solvers such as MibS.
    """
    write(planning.read(source), target)
    if target.suffix.lower() == ".mps":
        note(
            f"Wrote {target} and {target.with_suffix('.aux')}. Bilevel solvers break the "
            f"Follower's ties in the Leader's favour, so their value can differ from ours."
        )

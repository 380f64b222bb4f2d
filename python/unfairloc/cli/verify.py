"""``unfairloc verify``."""

import sys
from pathlib import Path

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.display import Display, busy
from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import Exit
from unfairloc.files.outcomes import outcome_document
from unfairloc.results.text import printable
from unfairloc.studies.verification import verify


@click.command("verify")
@planning.instance
@click.argument("result", type=options.FILE)
@options.time_limit
@options.as_json
@planning.flags
def command(
    source: Path, result: Path, time_limit: float | None, as_json: bool, planning: Planning
) -> None:
    """Recompute a saved plan's value in HiGHS.

    Exits with 1 on a mismatch, and with 3 if time runs out. Give the same planning options as for
    the run that made the result.
    """
    display = Display(time_limit)
    instance = display.read(planning, source)
    with busy("verifying"):
        check = verify(instance, result, time_limit=display.left())
    document = {
        "format": "unfairloc-verification",
        "version": 1,
        "verdict": check.verdict,
        "reason": check.reason,
        "outcome": check.outcome and outcome_document(check.outcome),
    }
    outputs.deliver_document(document, printable(str(check)), as_json, None)
    if not check:
        sys.exit(Exit.MISMATCH if check.verdict == "mismatch" else Exit.NO_ANSWER)

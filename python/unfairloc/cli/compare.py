"""``unfairloc compare``."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.display import Display
from unfairloc.cli.options import Effort
from unfairloc.cli.planning import Planning
from unfairloc.files.results import result_document
from unfairloc.results.result import Result
from unfairloc.studies.comparison import Comparison, ComparisonInterrupted, compare


@click.command("compare")
@planning.instance
@options.effort
@options.as_json
@outputs.output
@planning.flags
def command(
    source: Path, effort: Effort, as_json: bool, output: Path | None, planning: Planning
) -> None:
    """Show what the threat of sabotage costs.

    Side by side: the best plan if no site could be closed, what that plan earns under sabotage,
    and the best plan under sabotage. Ctrl-C prints and saves the best plans so far.
    """
    display = Display(effort.time_limit, effort.log)
    instance = display.read(planning, source)
    outputs.check_files([output], instance.sources)

    def deliver(comparison: Comparison) -> None:
        outputs.deliver_document(_document(comparison, planning), comparison, as_json, output)

    try:
        with display.progress() as progress:
            comparison = compare(instance, progress=progress, **effort.within(display.left()))
    except ComparisonInterrupted as interruption:
        deliver(interruption.comparison)
        raise
    deliver(comparison)


def _document(comparison: Comparison, planning: Planning) -> dict[str, Any]:
    peace = replace(planning, closing_cost=math.inf, protection_cost=math.inf)
    return {
        "format": "unfairloc-comparison",
        "version": 1,
        "threat_cost": comparison.threat_cost,
        "planning_gain": comparison.planning_gain,
        "proved": comparison.proved,
        "unthreatened": result_document(peace.noted(comparison.unthreatened)),
        "exposed": result_document(planning.noted(Result.of(comparison.exposed))),
        "defended": result_document(planning.noted(comparison.defended)),
    }

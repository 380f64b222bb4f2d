"""``unfairloc bound``."""

from pathlib import Path

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.display import Display, busy
from unfairloc.cli.planning import Planning
from unfairloc.files.identity import provenance
from unfairloc.leader.bounds import METHODS, Method, upper_bound
from unfairloc.results.summary import heading
from unfairloc.results.text import fields, listing, money


@click.command("bound")
@planning.instance
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="estimating",
    show_default=True,
    help="Which bound; estimating is the paper's.",
)
@options.time_limit
@options.as_json
@outputs.output
@planning.flags
def command(
    source: Path,
    method: Method,
    time_limit: float | None,
    as_json: bool,
    output: Path | None,
    planning: Planning,
) -> None:
    """Show a profit that no plan can exceed."""
    display = Display(time_limit)
    instance = display.read(planning, source)
    outputs.check_files([output], instance.sources)
    with busy("bounding"):
        bound = upper_bound(instance, method=method, time_limit=display.left())
    document = {
        "format": "unfairloc-bound",
        "version": 1,
        "method": method,
        "upper_bound": bound.value,
        "plan": [instance.site_names[site] for site in bound.plan],
        "exact": bound.exact,
        **provenance(instance),
    }
    caveat = "" if bound.exact else " (valid, but more time may lower it)"
    rows = [
        ("Upper bound", money(bound.value) + caveat),
        ("Method", method),
        ("The bound's plan", listing(instance.site_names, bound.plan)),
    ]
    outputs.deliver_document(document, f"{heading(instance)}\n{fields(rows)}", as_json, output)

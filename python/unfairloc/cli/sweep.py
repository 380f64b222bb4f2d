"""``unfairloc sweep``."""

import re
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options, outputs, planning, scheduler
from unfairloc.cli.display import Display, busy
from unfairloc.cli.options import Effort
from unfairloc.cli.planning import Planning
from unfairloc.cli.scheduler import connected
from unfairloc.errors import InputError
from unfairloc.files.results import json_text, result_document, write_json
from unfairloc.market.instance import Instance
from unfairloc.market.money import COSTS
from unfairloc.market.rules import LIMITS
from unfairloc.plot import canvas, plot_sweep
from unfairloc.results.table import Table
from unfairloc.studies.sweep import FIELDS, Sweep, SweepInterrupted, sweep

_RIVAL_FIELDS = ("follower_limit", "follower_cost", "closing_cost")
_FEW = 8  # rows, up to which their plans are valued in each other's markets unasked
_CROSS_SHARE = 0.1  # of the time limit
_MOST_FINGERPRINTED = 2_000_000  # cells in all rows together: a fraction of a second


@dataclass(frozen=True)
class _Outputs:
    as_json: bool
    output: Path | None
    table: Path | None
    site_table: Path | None
    cross_table: Path | None
    plot: Path | None

    def check(self, instance: Instance) -> None:
        files = self.output, self.table, self.site_table, self.cross_table, self.plot
        outputs.check_files(files, instance.sources)
        if self.plot:
            canvas.image_format(self.plot)

    def deliver(self, found: Sweep, planning: Planning, cross: Table | None = None) -> None:
        document = cache(partial(_document, found, planning, cross))
        text = f"{found}\n\n{_cross_text(cross)}" if cross and len(cross.rows()) > 1 else found
        outputs.attempt(
            (not self.as_json, lambda _: click.echo(text)),
            (self.output, lambda path: write_json(document(), path)),
            (self.as_json, lambda _: click.echo(json_text(document()), nl=False)),
            (self.table, lambda path: found.table().write_csv(path)),
            (self.site_table, lambda path: found.site_table().write_csv(path)),
            (self.cross_table, lambda path: cross.write_csv(path) if cross else None),
            (self.plot, partial(canvas.save, plot_sweep, found)),
        )


def _cross_text(cross: Table) -> str:
    exact = set(cross["exact"]) == {"true"}
    names = [name for name in cross if name != "exact" or not exact]
    shown = Table({name.replace("at inf", "at none"): cross[name] for name in names})
    return (
        f"What each plan earns in each market\n{shown}\n\n"
        "A plan's regret is the most by which it falls short of the best plan in one market."
    )


def _numbers(
    context: click.Context, option: click.Parameter, text: str | None
) -> list[float] | None:
    """Commas separate, unless semicolons do: amounts may then have commas of their own."""
    if text is None:
        return None
    parts = [part.strip() for part in text.split(";" if ";" in text else ",")]
    if option.name == "values" and any(re.fullmatch(r"0\d\d", part) for part in parts):
        raise InputError(
            "--values: commas separate the values here; write 5M,10M or '5,000,000;10,000,000'"
        )
    kind = options.Amount(money=option.name == "values")
    shares = option.name == "values" and context.params.get("field") == "uncertainty"
    return [(options.Share() if shares else kind).convert(part, option, context) for part in parts]


@click.command("sweep")
@planning.instance
@click.option(
    "--field",
    type=click.Choice(FIELDS),
    is_eager=True,  # --values is read by it
    help="What to vary: by default closing_cost, and with --values leader_budget.",
)
@click.option(
    "--factors",
    metavar="NUMBERS",
    callback=_numbers,
    help="What to multiply a cost by, 0.5,0.75,1,1.5,2 by default; none: impossible.",
)
@click.option(
    "--values",
    metavar="AMOUNTS",
    callback=_numbers,
    help="The limits or budgets to try, such as 0,5M,10M; none is no limit. "
    "For the uncertainty, shares: 0,2%,5%,10% by default.",
)
@options.effort
@scheduler.option
@options.bundle(
    "wanted",
    _Outputs,
    options.as_json,
    outputs.output,
    outputs.file("--table", help="Save a row for each factor or value as CSV."),
    outputs.file("--site-table", help="Save which plans each site is in as CSV."),
    outputs.file("--cross-table", help="Save what each plan earns in each row's market as CSV."),
    outputs.file("--plot", help="Draw the profits of the rows (.png, .svg, .pdf)."),
)
@planning.flags
def command(
    source: Path,
    field: str | None,
    factors: list[float] | None,
    values: list[float] | None,
    effort: Effort,
    scheduler: str | None,
    wanted: _Outputs,
    planning: Planning,
) -> None:
    """Show how the best plan changes with a cost, a limit, the budget or the uncertainty.

    Solves the market once for each factor on a cost, or each value of a limit or the budget;
    --time-limit is for all together. Where the Follower's terms vary, each plan is also valued in
    the other rows' markets. Ctrl-C prints and saves every row as it stands.
    """
    field = field or ("leader_budget" if values else "closing_cost")
    values = values or ([0, 0.02, 0.05, 0.1] if field == "uncertainty" else None)
    wrong, right = ("--values", "--factors") if field in COSTS else ("--factors", "--values")
    if (field not in COSTS and (factors or not values)) or (field in COSTS and values):
        raise InputError(f"--field {field} takes {right}, and no {wrong}")
    if field in LIMITS and getattr(planning, field) is not None:
        raise InputError(f"--{field.replace('_', '-')} has no effect beside --values for {field}")
    factors = None if values else factors or [0.5, 0.75, 1, 1.5, 2]
    display = Display(effort.time_limit, effort.log)
    instance = display.read(planning, source)
    wanted.check(instance)
    if wanted.cross_table and field == "uncertainty":
        raise InputError("--cross-table needs rows with different markets, not --field uncertainty")
    few = len(values or factors or ()) <= _FEW
    crossed = wanted.cross_table or (field in _RIVAL_FIELDS and few)
    left = display.left()
    try:
        with connected(scheduler) as client, display.progress() as progress:
            settings = effort.within(left * (1 - _CROSS_SHARE) if left and crossed else left)
            found = sweep(
                instance,
                field,
                factors,
                values=values,
                progress=progress,
                executor=client,
                **settings,
            )
    except SweepInterrupted as interruption:
        wanted.deliver(interruption.sweep, planning)
        raise
    cross = None
    try:
        if crossed:
            with busy("valuing each plan in the other markets"):
                cross = found.cross_table(time_limit=display.left())
    finally:
        wanted.deliver(found, planning, cross)


def _document(found: Sweep, planning: Planning, cross: Table | None) -> dict[str, Any]:
    instance = found.results[0].outcome.instance
    names, cells = instance.site_names, instance.num_sites * instance.num_customers
    quick = cells * len(found.results) > _MOST_FINGERPRINTED
    changes: list[dict[str, Any]] = [
        {found.field: value} for value in found.values if found.field in LIMITS
    ]
    given = [replace(planning, **change) for change in changes] or [planning] * len(found.results)
    return {
        "format": "unfairloc-sweep",
        "version": 1,
        "field": found.field,
        "factors": found.factors,
        "values": found.values,
        "always": [names[site] for site in found.always],
        **({"table": found.table().rows()} if found.field == "uncertainty" else {}),
        **({"cross_table": cross.rows()} if cross else {}),
        "results": [
            result_document(flags.noted(row), quick=quick)
            for flags, row in zip(given, found.results, strict=True)
        ],
    }

"""``unfairloc evaluate``."""

from dataclasses import dataclass, replace
from pathlib import Path

import click

from unfairloc.cli import options, outputs, planning
from unfairloc.cli.display import Display, busy
from unfairloc.cli.outputs import Outputs
from unfairloc.cli.planning import Planning
from unfairloc.errors import InputError
from unfairloc.files.results import read_plan
from unfairloc.follower.evaluation import METHODS, Method, evaluate, with_baseline
from unfairloc.market.instance import Instance
from unfairloc.results.result import Statistics
from unfairloc.values.deadline import Deadline
from unfairloc.values.wording import listed


@dataclass(frozen=True)
class GivenPlan:
    """The flags that name a plan, in one of three ways."""

    plan: tuple[str, ...]
    open: tuple[str, ...]
    shut: tuple[str, ...]
    protected: tuple[str, ...]
    plan_from: Path | None

    def __post_init__(self) -> None:
        ways = self.plan, self.open or self.shut, self.plan_from
        if sum(map(bool, ways)) != 1 or (self.plan_from and self.protected):
            raise InputError(
                "give either --plan NAMES, or --open and --shut (each with any --protected), "
                "or --plan-from RESULT"
            )

    def moves(self, instance: Instance) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The legal plan, and its protected sites."""
        if self.plan_from:
            return read_plan(self.plan_from, instance)
        if self.plan:
            return options.moves(instance, self.plan, self.protected)
        chosen = _changed(instance, self.open, self.shut)
        return instance.check_plan(chosen, options.sites(instance, self.protected, "--protected"))


plan_flags = options.bundle(
    "given",
    GivenPlan,
    options.plan,
    options.names("--open", "Instead of --plan: sites to add to the existing and required stores."),
    options.names("--shut", "Instead of --plan: existing stores to give up."),
    options.protected,
    click.option(
        "--plan-from", type=options.FILE, metavar="RESULT", help="Take both from a saved result."
    ),
)


@click.command("evaluate")
@planning.instance
@plan_flags
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="How to solve the Follower's problem.",
)
@options.time_limit
@outputs.flags()
@planning.flags
def command(
    source: Path,
    given: GivenPlan,
    method: Method,
    time_limit: float | None,
    outputs: Outputs,
    planning: Planning,
) -> None:
    """Show the Follower's response to a plan, and what both earn."""
    display = Display(time_limit)
    instance = display.read(planning, source)
    sites, guarded = given.moves(instance)
    outputs.check(instance, given.plan_from)
    clock = Deadline()
    with busy("finding the Follower's response"):
        outcome = evaluate(
            instance, sites, protected=guarded, method=method, time_limit=display.left()
        )
        result = with_baseline(outcome, display.left())
    result = replace(
        result,
        statistics=Statistics(clock.elapsed(), evaluations=int(outcome.exact)),
        settings={"method": method, "time_limit": time_limit},
    )
    outputs.deliver(planning.noted(display.with_cheaper(display.with_worth(result))))


def _changed(instance: Instance, open: tuple[str, ...], shut: tuple[str, ...]) -> set[int]:
    """The baseline's plan with these changes."""
    added, dropped = (
        options.sites(instance, open, "--open"),
        options.sites(instance, shut, "--shut"),
    )
    for wrong, cause in (
        (set(added).intersection(instance.existing), "--open: already an existing store"),
        (set(dropped).difference(instance.existing), "--shut: not an existing store"),
    ):
        if wrong:
            raise InputError(f"{cause}: {listed([instance.site_names[i] for i in sorted(wrong)])}")
    return {*instance.baseline_plan, *added}.difference(dropped)

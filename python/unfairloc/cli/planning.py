"""The planning options as flags, on top of what the instance's file says."""

import math
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from unfairloc.cli import options
from unfairloc.errors import InputError
from unfairloc.files.instances import read
from unfairloc.market.instance import Instance
from unfairloc.results.result import Result

_SITE_FLAGS = {
    "required": "Sites in every plan, besides the file's.",
    "barred": "Sites that the Leader may not open.",
    "follower_barred": "Sites that the Follower may not open.",
    "existing": "The Leader's stores of today, besides the file's: outside its limit and budget.",
    "rival": "The Follower's stores of today, besides the file's: free to it, outside its limit.",
}
_NUMBER_FLAGS = {
    "closing_cost": "The Follower's cost of closing any site; none: it cannot.",
    "protection_cost": "The Leader's cost of making any site unclosable; none: it cannot.",
    "leader_budget": "The most that the Leader may spend, such as 20M; none: no limit.",
    "leader_limit": "The most new sites that the Leader may open; none: no limit.",
    "follower_limit": "The most new sites that the Follower may open; none: no limit.",
}


@dataclass(frozen=True)
class Planning:
    """The flags as given: empty or ``None`` leaves the file's value, infinity lifts it."""

    required: tuple[str, ...]
    barred: tuple[str, ...]
    follower_barred: tuple[str, ...]
    existing: tuple[str, ...]
    rival: tuple[str, ...]
    closing_cost: float | None
    protection_cost: float | None
    leader_budget: float | None
    leader_limit: float | None
    follower_limit: float | None
    keep_existing: bool

    def read(self, path: Path) -> Instance:
        """The file's instance under these options."""
        return self.apply(read(path))

    def apply(self, instance: Instance) -> Instance:
        """Makes all changes at once, so that only a conflict in the end state is refused."""
        changes = {f: value for f in _NUMBER_FLAGS if (value := getattr(self, f)) is not None}
        if any(getattr(self, field) for field in _SITE_FLAGS):
            changes |= self._site_changes(instance)
        if self.keep_existing:
            stores = (changes.get(key, getattr(instance, key)) for key in ("required", "existing"))
            changes["required"] = set().union(*stores)
        return instance.replace(**changes) if changes else instance

    def noted(self, result: Result) -> Result:
        """The result with these flags among its settings, for whoever verifies it."""
        words: list[str] = []
        for field in (*_SITE_FLAGS, *_NUMBER_FLAGS):
            given = getattr(self, field)
            values = given if field in _SITE_FLAGS else [] if given is None else [_number(given)]
            words += [word for value in values for word in (_flag(field), value)]
        words += ["--keep-existing"] * self.keep_existing
        settings = {**result.settings, "options": shlex.join(words)}
        return replace(result, settings=settings) if words else result

    def _site_changes(self, instance: Instance) -> dict[str, Any]:
        required, barred, follower_barred, existing, rival = (
            list(options.sites(instance, getattr(self, field), _flag(field)))
            for field in _SITE_FLAGS
        )
        if both := {*instance.rival, *rival}.intersection(follower_barred):
            source = "--rival" if both.intersection(rival) else "the file's rival"
            raise InputError(
                f"{source} and --follower-barred both name {instance._index.named(both)}"
            )
        leader_cost, follower_cost = map(instance.given_cost, ("leader_cost", "follower_cost"))
        leader_cost[barred] = follower_cost[follower_barred] = math.inf
        return {
            "required": {*instance.required, *required},
            "existing": {*instance.existing, *existing},
            "rival": {*instance.rival, *rival},
            "leader_cost": leader_cost,
            "follower_cost": follower_cost,
        }


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def _number(value: float) -> str:
    return "none" if value == math.inf else repr(value).removesuffix(".0")


flags = options.bundle(
    "planning",
    Planning,
    *(options.names(_flag(field), help) for field, help in _SITE_FLAGS.items()),
    *(
        click.option(_flag(field), type=options.Amount(money="limit" not in field), help=help)
        for field, help in _NUMBER_FLAGS.items()
    ),
    click.option("--keep-existing", is_flag=True, help="Shut none of the existing stores."),
)
instance = click.argument("source", metavar="INSTANCE", type=options.FILE)

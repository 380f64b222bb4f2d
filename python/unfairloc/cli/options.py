"""Kinds of argument, and the options that several commands share."""

import csv
import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import click

from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.market.uncertainty import checked_share
from unfairloc.values.params import Params
from unfairloc.values.typed import typed_amount
from unfairloc.values.wording import check_keys, shown

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

FILE = click.Path(path_type=Path, readable=False)  # the readers and writers say what is wrong


class Amount(click.types.FloatParamType):
    """A number of 0 or more; ``none`` reads as infinity. With ``money``, also ``20M`` and such."""

    def __init__(self, money: bool = False) -> None:
        self.name, self._money = "amount" if money else "number", money

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        value = math.inf if value == "none" else value
        if self._money and isinstance(value, str) and "inf" not in value.lower():
            flag = param.opts[0] if param else "amount"
            return float(typed_amount(value.removeprefix("+"), flag))
        number: float = super().convert(value, param, ctx)
        if not number >= 0:
            self.fail(f"{value!r} is not a number of 0 or more.", param, ctx)
        return number


class Share(click.types.FloatParamType):
    """A share from 0 to below 1, as ``5%`` or ``0.05``."""

    name = "share"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        return checked_share(value, param.opts[0] if param else self.name)


def uncertainty(help: str) -> Decorator:
    """The option for one share on all of the Follower's costs."""
    return click.option("--uncertainty", type=Share(), help=help)


def names(flag: str, help: str, **settings: Any) -> Decorator:
    """An option that takes sites; ``sites`` resolves its value."""
    return click.option(flag, metavar="NAMES", multiple=True, help=help, **settings)


def sites(instance: Instance, values: Sequence[str], flag: str) -> tuple[int, ...]:
    """Each value is one site's whole name, or names with commas between, quoted as in CSV."""
    known = set(instance.site_names)
    found: list[str] = []
    for value in values:
        try:
            parts = [value] if value in known else next(csv.reader([value], skipinitialspace=True))
        except csv.Error:
            raise InputError(f"{flag}: expected names with commas between, on one line") from None
        found += [part if part in known else part.strip() for part in parts if part.strip()]
    return instance.select_sites(found, flag)


def moves(
    instance: Instance, plan: Sequence[str], protected: Sequence[str]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The legal plan that ``--plan`` and ``--protected`` name."""
    return instance.check_plan(
        sites(instance, plan, "--plan"), sites(instance, protected, "--protected")
    )


def bundle(name: str, record: type[Any], *options: Decorator) -> Decorator:
    """Adds the options, and hands their values to the command as one dataclass called ``name``."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def run(**values: Any) -> Any:
            fields = [field.name for field in dataclasses.fields(record)]
            own = {field: values.pop(field) for field in fields if field in values}
            return command(**values, **{name: record(**own)})

        decorated: Callable[..., Any] = run
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


@dataclasses.dataclass(frozen=True)
class Effort:
    """How long and how hard to look for the best plan, as ``solve`` takes it."""

    time_limit: float | None
    gap: float
    seed: int
    threads: int | None
    params: Params | None
    log: bool

    def within(self, time_limit: float | None) -> dict[str, Any]:
        """As keywords, with the time that is left."""
        keywords = {name: value for name, value in vars(self).items() if name != "log"}
        return keywords | {"time_limit": time_limit}


def _params(_: click.Context, __: click.Parameter, entries: Sequence[str]) -> Params | None:
    """``Params`` judges the values."""
    given: dict[str, Any] = {}
    for entry in entries:
        name, equals, text = (part.strip() for part in entry.partition("="))
        if not equals:
            raise InputError(f"--param: expected NAME=VALUE, got {shown(entry)}")
        check_keys([name], list(vars(Params())), "--param")
        if name in given:
            raise InputError(f"--param: {name} is given twice")
        given[name] = {"true": True, "false": False}.get(text.lower(), text)
        with suppress(ValueError):
            given[name] = int(number) if (number := float(text)).is_integer() else number
    return Params(**given) if given else None


time_limit = click.option(
    "--time-limit",
    type=Amount(),
    metavar="SECONDS",
    callback=lambda _, __, value: None if value == math.inf else value,
    help="Stop after this long, reading included, and report what is known.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary.")
plan = names("--plan", "The Leader's sites, such as A,B; '' for none.")
protected = names("--protected", "The sites of the plan that the Leader protects.")
effort = bundle(
    "effort",
    Effort,
    time_limit,
    click.option(
        "--gap", type=Amount(), default=0.0, help="Stop within this share of the bound: 0.05 is 5%."
    ),
    click.option(
        "--seed", type=click.IntRange(min=0), metavar="N", default=0, help="Seed of the search."
    ),
    click.option(
        "--threads", type=click.IntRange(min=1), metavar="N", help="Threads to use; by default all."
    ),
    click.option(
        "--param",
        "params",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_params,
        help="A setting of the solver, such as block_sites=12. May be repeated.",
    ),
    click.option("--log", is_flag=True, help="Show the solver's log in place of the live line."),
)

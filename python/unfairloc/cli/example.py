"""``unfairloc example``."""

import math
import os
from collections import Counter
from pathlib import Path
from typing import Final

import click
import numpy as np

from unfairloc.cli import options
from unfairloc.disk.atomic import atomic_write
from unfairloc.errors import InputError
from unfairloc.market.families import generate
from unfairloc.market.instance import Instance
from unfairloc.results.drawing import KM_PER_DEGREE, points
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import printable
from unfairloc.results.view import weights
from unfairloc.values.arrays import Floats

_FAMILY: Final = ("towns", 48, 55)  # a seed whose regions are few and small enough for these names
_TOWNS = ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Maple", "Oak", "Rowan", "Willow")
_PLACES = (
    *("Market", "Station", "Bridge", "Mill", "Park", "Green", "Cross", "Gate", "Heath", "Hill"),
    *("Wharf", "Common", "Fields", "Ford", "Lane"),
)
_OWNERS = "..L.F...L.FFFL...LLF.FL.LL...F.L..FLF.F..FL.L.F."  # of each site today
_CORNER = (-31, 44)
_SCENARIO = """\
# A made-up province. Every name and number is invented, and it lies in the open Atlantic.
name = "Made-up province"
currency = "$"
period = "a year"

[sites]
file = "sites.csv"
name = "site"
existing = "ours"  # the stores that we have today
rival = "rival"  # and those of the rival
leader_cost = "cost"  # of a new store, or of keeping one of ours
follower_cost = "rival cost"
closing_cost = "closing cost"  # what the rival pays to have our store there closed

[customers]
file = "customers.csv"
name = "district"
demand = "population"

# profit = population * max(0, margin - travel_cost * kilometres)
[profit]
margin = 100
travel_cost = 4
"""


@click.command("example")
@click.argument("folder", type=options.FILE, default="province")
def command(folder: Path) -> None:
    """Write the tutorial's two tables and their scenario into FOLDER."""
    sites, customers, scenario = paths = [
        folder / name for name in ("sites.csv", "customers.csv", "scenario.toml")
    ]
    for path in filter(os.path.lexists, paths):
        raise InputError(f"{path}: exists, and may hold your edits; name another folder")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    market = generate(*_FAMILY)
    _sites(market).write_csv(sites)
    _customers(market).write_csv(customers)
    with atomic_write(scenario) as file:
        file.write(_SCENARIO.encode())
    click.echo(printable(f"Wrote {sites}, {customers} and {scenario}."))


def _sites(market: Instance) -> Table:
    names, seen = [], Counter[int]()
    for region in market.site_regions.tolist():
        names.append(f"{_TOWNS[region]} {_PLACES[seen[region]]}")
        seen[region] += 1
    ours, theirs = (np.array(list(_OWNERS)) == party for party in "LF")
    keeping = np.round(market.leader_cost / 2, -3)
    costs = {
        "cost": np.where(ours, keeping, market.leader_cost),
        "rival cost": market.follower_cost,
        "closing cost": market.closing_cost,
    }
    columns: dict[str, list[Cell]] = {"site": list(names), **_degrees(points(market)[0])}
    for heading, marked in (("ours", ours), ("rival", theirs)):
        columns[heading] = ["yes" if mark else "" for mark in marked]
    for heading, amounts in costs.items():
        columns[heading] = [None if t else a for t, a in zip(theirs, _whole(amounts), strict=True)]
    return Table(columns)


def _customers(market: Instance) -> Table:
    names = [f"D{number + 1:04}" for number in range(market.num_customers)]
    people = _whole(weights(market))
    return Table({"district": names, **_degrees(points(market)[1]), "population": people})


def _degrees(kilometres: Floats) -> dict[str, list[Cell]]:
    squeeze = math.cos(math.radians(_CORNER[1] + 1))
    degrees = np.round(_CORNER + kilometres / KM_PER_DEGREE / (squeeze, 1), 4)
    return dict(zip(("longitude", "latitude"), degrees.T.tolist(), strict=True))


def _whole(amounts: Floats) -> list[Cell]:
    return [int(amount) for amount in amounts]

"""A commented scenario to edit, from the columns that two tables are seen to have."""

import json
import os
from pathlib import Path

from unfairloc.disk.paths import PathLike, as_path
from unfairloc.market.joining.places import DEGREES
from unfairloc.tables.header import headings_among
from unfairloc.tables.loading import load_table
from unfairloc.tables.table import GLOBE, PLANE, Table, folded
from unfairloc.values.wording import listed

# The headings that each key is known by, the likeliest first.
_POINTS = {**DEGREES, "x": ("x", "easting", "x coord"), "y": ("y", "northing", "y coord")}
_HEADINGS = {
    "sites": {
        "name": ("name", "site", "site name", "store", "store name", "location", "id", "site id"),
        **_POINTS,
        "leader_cost": ("leader cost", "opening cost", "fixed cost", "cost"),
        "follower_cost": ("follower cost", "rival cost", "competitor cost"),
        "closing_cost": ("closing cost", "closure cost", "sabotage cost"),
        "protection_cost": ("protection cost", "protection"),
        "required": ("required", "existing"),
    },
    "customers": {
        "name": ("name", "customer", "customer name", "tract", "zone", "district", "id"),
        **_POINTS,
        "demand": ("demand", "population", "pop", "weight", "households", "sales", "volume"),
    },
}
# What each key means, and the value to show where no column was found.
_HELP = {
    "name": ("the column of names; needed with a table of distances", '"name"'),
    "leader_cost": ("FILL IN: what opening a site costs you; inf bars you from it", "100_000"),
    "follower_cost": ("FILL IN: what opening a site costs the rival", "100_000"),
    "closing_cost": ("FILL IN: what closing your site costs the rival; inf if it cannot", "50_000"),
    "protection_cost": ("what it costs you to make a site unclosable", "20_000"),
    "required": ("a column of yes and no: the sites that are in every plan", '"required"'),
    "demand": ("FILL IN: how much each customer buys", "1"),
}
_OPENING = """\
# A scenario for `unfairloc solve`. Paths are relative to this file.
# Under [sites] and [customers], a key is a column's heading in quotes or one number for all rows.
# Lines marked FILL IN need a value, and their leading # removed. Then check [profit].
"""
_CLOSING = """\
# Without this section, distances are straight lines between x, y, or great-circle kilometres
# between longitude, latitude. A matrix labelled with the names needs only `file`.
# [distances]
# file = "distances.csv"
# site = "site"
# customer = "customer"
# distance = "distance"

# profit = demand * max(0, margin - travel_cost * distance), and 0 beyond radius
[profit]
margin = 1  # what a unit of demand earns at distance 0
travel_cost = 0  # what it loses for each unit of distance
# follower_margin = 1  # where the rival's margin differs
# radius = 10

[limits]
# leader_limit = 5  # the most sites that you may open
# follower_limit = 5
# leader_budget = 500_000  # for opening and protection
"""


def scenario_template(
    sites_path: PathLike, customers_path: PathLike, scenario_path: PathLike
) -> str:
    """The text of a scenario over the two tables, to be saved at ``scenario_path``."""
    scenario = as_path(scenario_path)
    sites = _section("sites", as_path(sites_path), scenario.parent)
    customers = _section("customers", as_path(customers_path), scenario.parent)
    return f"{_OPENING}name = {_quoted(scenario.stem)}\n\n{sites}\n{customers}\n{_CLOSING}"


def _section(role: str, path: Path, folder: Path) -> str:
    known = _HEADINGS[role]
    table = load_table(path, role, {}, headings_among(h for some in known.values() for h in some))
    found = {key: heading for key in known if (heading := _recognised(table, known[key]))}
    lines = [
        f"[{role}]",
        f"# Columns: {listed([heading for heading in table.headings if heading], 40)}",
        f"file = {_quoted(_relative(path, folder))}",
    ]
    axes = next((axes for axes in (GLOBE, PLANE) if found.keys() >= set(axes)), ())
    for key in known:
        if key in found and (key in axes or key in _HELP):
            comment = f"  # {_HELP[key][0].removeprefix('FILL IN: ')}" if key in _HELP else ""
            lines.append(f"{key} = {_quoted(found[key])}{comment}")
        elif key in _HELP:
            lines.append(f"# {key} = {_HELP[key][1]}  # {_HELP[key][0]}")
        elif key in GLOBE and not axes:
            lines.append(f'# {key} = "{key}"  # FILL IN, or x and y, or the section [distances]')
    return "\n".join(lines) + "\n"


def _recognised(table: Table, candidates: tuple[str, ...]) -> str | None:
    """The first candidate among the headings, which may add a year or a unit: "Cost (EUR)"."""
    for candidate in candidates:
        for shortened in (False, True):
            for heading in table.headings:
                stem = heading.split("(")[0].split("[")[0].rstrip("0123456789 ")
                if folded(stem if shortened and len(candidate) > 1 else heading) == folded(
                    candidate
                ):
                    return heading
    return None


def _relative(path: Path, folder: Path) -> str:
    table = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(table, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return table.as_posix()


def _quoted(text: str) -> str:
    valid = text.encode(errors="replace").decode()
    return json.dumps(valid, ensure_ascii=False).replace("\x7f", "\\u007f")

"""A commented scenario to edit, from the columns that the tables are seen to have."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from pathlib import Path

from unfairloc.errors import InputError
from unfairloc.market.rules import STORES
from unfairloc.reading.distances import load_distances
from unfairloc.reading.guessing import candidates, name_columns, point_columns
from unfairloc.reading.headings import known_headings, rank
from unfairloc.reading.locations import shape_column
from unfairloc.reading.names import Names
from unfairloc.reading.owners import ALL_OTHERS, usual_owners
from unfairloc.reading.places import AMOUNTS
from unfairloc.tables.cells import folded
from unfairloc.tables.loading import load_table
from unfairloc.tables.non_data_rows import without_non_data_rows
from unfairloc.tables.table import GLOBE, Table
from unfairloc.values.paths import PathLike, as_path
from unfairloc.values.wording import gathering, listed, warn

_VALUES = {"sites": (*AMOUNTS["sites"], *STORES), "customers": AMOUNTS["customers"]}
# What each key means, and the value to show where no column was found.
_HELP = {
    "name": ("the column of names; needed with a table of distances", '"name"'),
    "leader_cost": ("FILL IN: what opening or keeping a site costs you; inf bars you", "100_000"),
    "follower_cost": ("FILL IN: what opening a site costs the rival", "100_000"),
    "closing_cost": ("what closing your site costs the rival; without it, it cannot", "50_000"),
    "protection_cost": ("what it costs you to make a site unclosable", "20_000"),
    "attractiveness": ("a site with 2 here draws customers from twice as far", '"size"'),
    "required": ("a column of yes and no: the sites that are in every plan", '"required"'),
    "existing": ("a column of yes and no: your stores of today, to keep or shut", '"existing"'),
    "rival": ("a column of yes and no: the stores that the rival has already", '"rival"'),
    "demand": ("FILL IN: how much each customer buys", "1"),
}
_OPENING = """\
# A scenario for `unfairloc solve`. Paths are relative to this file.
# Under [sites] and [customers], a key is a column's heading in quotes or one number for all rows.
# Lines marked FILL IN need a value, and their leading # removed. Lines marked CHECK are guesses.
"""
_LABELS = """\
# currency = "EUR"  # these three are words for the report
# period = "year"  # what the amounts are for
# distance_unit = "km"
# How far the rival's costs may be off: a share, or a column of the sites with one for each.
# uncertainty = { follower_cost = "5%", closing_cost = "10%" }
"""
_NO_DISTANCES = """\
# Without this section, distances are straight lines between x, y, or great-circle kilometres
# between longitude, latitude. A matrix labelled with the names needs only `file`.
# [distances]
# file = "distances.csv"
# site = "site"
# customer = "customer"
# distance = "distance"
"""
_CLOSING = """\
# profit = demand * max(0, margin - travel_cost * distance), and 0 beyond radius
[profit]
margin = 1  # CHECK: what a unit of demand earns at distance 0
travel_cost = 0  # CHECK: what it loses for each unit of distance
# follower_margin = 1  # where the rival's margin differs
# radius = 10

# With this section, customers split their spending among all stores in reach, by Huff's rule, and
# travel_cost must be 0. `unfairloc calibrate` fits the three numbers to your stores' sales.
# [choice]
# decay = 0.2
# exponent = 1
# outside = 0.1

[limits]
# leader_limit = 5  # the most new sites that you may open
# follower_limit = 5
# leader_budget = "500k"  # for new sites and protection
"""


@dataclass
class _Section:
    """A table of places, and the columns that were found for its keys."""

    role: str
    path: Path
    table: Table
    points: dict[str, int]
    values: dict[str, list[int]]
    names: list[tuple[int, ...]]

    def labels(self, columns: tuple[int, ...]) -> Names:
        return Names(self.role[:-1], self.table.names(columns), len(columns) > 1)


def scenario_template(
    sites_path: PathLike,
    customers_path: PathLike,
    scenario_path: PathLike,
    distances_path: PathLike | None = None,
) -> str:
    """The text of a scenario over the tables, to be saved at ``scenario_path``."""
    scenario, measured = as_path(scenario_path), distances_path is None
    sections = _read("sites", as_path(sites_path)), _read("customers", as_path(customers_path))
    distances = _NO_DISTANCES
    if distances_path is not None:
        path = as_path(distances_path)
        lines = ["[distances]", _file(path, scenario), *_distance_keys(path, *sections)]
        distances = "\n".join(lines) + "\n"
    sites, customers = ("\n".join(_lines(s, scenario, measured)) + "\n" for s in sections)
    title = f"{_OPENING}name = {_quoted(scenario.stem)}\n{_LABELS}"
    return "\n".join([title, sites, customers, distances, _CLOSING])


def _read(role: str, path: Path) -> _Section:
    table = load_table(path, role, {}, partial(known_headings, role))
    table.check_header()
    values = {key: candidates(table, role, key) for key in _VALUES[role]}
    amounts = [found[0] for key, found in values.items() if found and key in AMOUNTS[role]]
    located = [] if table.geometry else point_columns(table, role).values()
    table = without_non_data_rows(table, [*amounts, *located])
    points = {} if table.geometry else point_columns(table, role)
    return _Section(role, path, table, points, values, list(islice(name_columns(table, role), 4)))


def _lines(section: _Section, scenario: Path, measured: bool) -> list[str]:
    headings = section.table.headings
    lines = [
        f"[{section.role}]",
        f"# Columns: {listed([heading for heading in headings if heading], 40)}",
        _file(section.path, scenario),
    ]
    if section.names:
        lines.append(f"name = {_headings(section.table, section.names[0])}  # {_HELP['name'][0]}")
    else:
        lines.append(f"# name = {_HELP['name'][1]}  # FILL IN: {_HELP['name'][0]}")
    lines += _point_lines(section, measured)
    for key, found in section.values.items():
        meaning, example = _HELP[key]
        if not found:
            lines.append(f"# {key} = {example}  # {meaning}")
            continue
        meaning, others = meaning.removeprefix("FILL IN: "), [headings[at] for at in found[1:]]
        if others and folded(headings[found[0]]) != folded(key):
            meaning = f"CHECK: {meaning}; or {listed(others, 3)}"
        elif key == "existing":
            meaning = f"CHECK: {meaning}; their leader_cost is what keeping them costs"
        lines.append(f"{key} = {_quoted(headings[found[0]])}  # {meaning}")
    if section.role == "sites" and not (section.values["existing"] or section.values["rival"]):
        lines += _owner_lines(section.table)
    if section.role == "sites":
        heading = (
            _headings(section.table, sales)
            if (sales := candidates(section.table, "sites", "sales")[:1])
            else '"sales"'
        )
        lines.append(f"# sales = {heading}  # of today's stores, for `unfairloc calibrate`")
    return lines


def _owner_lines(table: Table) -> list[str]:
    """The keys of a column of owners. They are comments unless each of its values is plain."""
    if found := candidates(table, "sites", "owner"):
        kinds = usual_owners(table, found[0])
        owners = ", ".join(f"{kind} = {_texts(values)}" for kind, values in sorted(kinds.items()))
        return [
            f"owner = {_headings(table, (found[0],))}  # CHECK: whose each site is today",
            f"owners = {{ {owners} }}  # at yours, leader_cost is what keeping it costs",
        ]
    ranks = [rank("sites", "owner", folded(heading)) for heading in table.headings[:1000]]
    heading, meaning = '"owner"', "in place of existing and rival: whose each site is today"
    if columns := [at for best in (0, 1) for at, place in enumerate(ranks) if place == best]:
        values = [value for some in usual_owners(table, columns[0]).values() for value in some]
        heading, meaning = _headings(table, (columns[0],)), f"CHECK: it has {listed(values, 6)}"
    return [
        f"# owner = {heading}  # {meaning}",
        f'# owners = {{ existing = "Us", candidate = "New", rival = "{ALL_OTHERS}" }}  # '
        f'"{ALL_OTHERS}" is all others',
    ]


def _point_lines(section: _Section, measured: bool) -> list[str]:
    table = section.table
    if table.geometry:
        return [f"# The points are the file's own, in {_quoted(table.geometry.name)}."]
    if section.points:
        lines = [f"{key} = {_quoted(table.headings[at])}" for key, at in section.points.items()]
        if "x" in section.points:
            lines[0] += "  # CHECK: a plane, whose unit is that of travel_cost and radius"
        elif "lon" not in (heading := folded(table.headings[section.points["longitude"]])):
            lines[0] += "" if "x" not in heading else "  # CHECK: the values look like degrees"
        return lines
    if (shapes := shape_column(table)) is not None:
        return [
            f"geometry = {_quoted(table.headings[shapes])}",
            '# crs = "EPSG:4326"  # CHECK: its coordinate system; this one is longitude, latitude',
        ]
    need = "FILL IN, or x and y, or the section [distances]" if measured else "for maps"
    return [f'# {key} = "{key}"  # {need}' for key in GLOBE]


def _distance_keys(path: Path, sites: _Section, customers: _Section) -> list[str]:
    """The keys of a long table. The names that it uses become each section's first choice."""
    failure: InputError | None = None
    for names in product(sites.names, customers.names):
        try:
            lines = _layout_keys(path, customers.labels(names[1]), sites.labels(names[0]))
        except InputError as error:
            if isinstance(error.__cause__, OSError):
                raise
            failure = failure or error
        else:
            sites.names, customers.names = [names[0]], [names[1]]
            return lines
    warn(str(failure or f"{path}: the sites and the customers need names by which it finds them"))
    return [f'# {key} = "{key}"  # FILL IN: its column' for key in ("customer", "site", "distance")]


def _layout_keys(path: Path, customers: Names, sites: Names) -> list[str]:
    table, layout = load_distances(path, {}, customers, sites)
    if layout is None:
        if not any(side.count(table.texts([0])) for side in (customers, sites)):
            warn(f"{path}: the first column of the matrix holds none of the names")
        return ["# A matrix, labelled with the names."]
    ends = layout.ends()
    with gathering() as doubts:
        distance = layout.distance(ends)
    lines = [f"# Columns: {listed([heading for heading in table.headings if heading], 40)}"]
    if ends.between:
        lines.append(f"pair = {_headings(table, ends.site)}  # both names in one column")
    else:
        check = "  # CHECK: the names also fit the other way round" if ends.either_way else ""
        lines.append(f"customer = {_headings(table, ends.customer)}{check}")
        lines.append(f"site = {_headings(table, ends.site)}")
    meaning = "CHECK: one of several; " if doubts else ""
    unit = f"{meaning}its unit is that of travel_cost and radius"
    return [*lines, f"distance = {_headings(table, (distance,))}  # {unit}"]


def _headings(table: Table, columns: Sequence[int]) -> str:
    return _texts([table.headings[column] for column in columns])


def _texts(texts: list[str]) -> str:
    quoted = ", ".join(map(_quoted, texts))
    return quoted if len(texts) == 1 else f"[{quoted}]"


def _file(path: Path, scenario: Path) -> str:
    table = path.parent.resolve() / path.name
    with suppress(ValueError):  # another drive
        table = Path(os.path.relpath(table, scenario.parent.resolve()))
    return f"file = {_quoted(table.as_posix())}"


def _quoted(text: str) -> str:
    valid = text.encode(errors="replace").decode()
    return json.dumps(valid, ensure_ascii=False).replace("\x7f", "\\u007f")

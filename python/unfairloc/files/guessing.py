"""Which column holds what, by the headings that censuses, GIS exports and planners use."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.rules import STORES
from unfairloc.reading.checks.coordinates import look_like_degrees
from unfairloc.tables.cells import clean, folded, is_missing
from unfairloc.tables.numerals import Kind, is_number, numbers
from unfairloc.tables.table import GLOBE, PLANE, Table

_ID = r"(id|no|nr|num|number|code|key|ref|#)"
_OURS = r"(site|store|shop|branch|location|facility|outlet|depot|candidate|filiale|standort)"
_THEIRS = (
    r"(customer|client|tract|blockgroup|block|zone|taz|district|ward|area|neighbou?rhood|"
    r"municipality|commune|gemeinde|zip|zcta|zcta5ce|postcode|postalcode|plz)"
)
_CENSUS = (
    r"geoid|gisjoin|fips|geocode|geographycode|[lm]?s?oa\d*cd|dguid|d[ab]uid|codgeo|ags|sa[12]code"
)
_ANY = (rf"{_ID}|label|title|bezeichnung|nom|nombre|naam", r".*name|.+(id|code)")
_AT = r"(point|pt|intpt|centroid|cent|cen|center|centre|geo|gps|wgs84|coord|site|store|pop|dd)?"
_IN = r"(dd|deg|degrees|wgs84|coord|coordinate|koord|koordinate|centroid|cent|mp|m)?"
_POINTS = {
    "longitude": (rf"{_AT}(longitude|long|lon|lng){_IN}|längengrad|longitud", r".+longitude"),
    "latitude": (rf"{_AT}(latitude|lat){_IN}|breitengrad|latitud", r".+latitude"),
    "x": (rf"{_AT}x{_IN}|eastings?|bnge|oseast1m|rechtswert|ekoord",),
    "y": (rf"{_AT}y{_IN}|northings?|bngn|osnrth1m|hochwert|nkoord",),
}
# For each key, patterns of its folded heading, the likeliest first.
_HEADINGS = {
    "sites": {
        "name": ("name", f"{_OURS}(name)?", _OURS + _ID, *_ANY),
        **_POINTS,
        "leader_cost": (
            "(leader|our|own)cost?",
            "(opening|open|fixed|setup|build)?costs?",
            "rent|capex",
        ),
        "follower_cost": ("followerc(ost)?", "(rival|competitor)(opening)?cost"),
        "closing_cost": ("closingco(st)?", "(closure|close|sabotage)cost"),
        "protection_cost": ("protection(cost)?",),
        "attractiveness": ("attractive(ness)?",),
        "required": ("required",),
        "existing": ("existing", "(is)?(existing|current|ours?|own)(store|site|shop|branch)?"),
        "rival": ("rival", "(is)?(rival|competitor)(store|site|shop|branch)?"),
    },
    "customers": {
        "name": ("name", f"{_THEIRS}(name)?", _CENSUS, _THEIRS + _ID, *_ANY),
        **_POINTS,
        "demand": (
            "demand",
            "(total|tot|resident|est)?(population|pop|popn)(total|tot|est|estimate|cy)?",
            r"b0100[13]001e?|p0*1001n?|p0010001|dp050001e|totpp|pmun|ptot|ewz|aantalinwoners",
            "(all|total)?(usual)?(residents|inhabitants|people|persons)|allages|einwohner(zahl)?|"
            "habitantes|habitants|poblaci[oó]n|inwoners",
            "weight|(total)?households|hh|sales|volume|spend(ing)?",
            r"(total)?pop(ulation|est(imate)?)?,?\d*(count|census|est|estimate|total|all|sum|cy)?",
        ),
    },
}
_PARTS = r"(statefp|countyfp|tractce|blkgrpce|blockce)\d*$"  # of a US census identifier
# What makes a heading that of a part of the people, or of a ratio. A census year is no age.
_SUBGROUP = re.compile(
    r"pop[a-z]*[ _]?(?!(19|20)\d\d|[12][01]\b|100\b)\d|\d ?\+|%|"
    r"[(\[].*(male|men\b|over|under|age[ds]|\d ?(-|to) ?\d|dens|per\b|km)",
    re.IGNORECASE,
)
_SAMPLE = 50


def _forms(heading: str) -> set[str]:
    """The heading, also without a year or a unit: "Cost (EUR)", "POP2020", "2021 population"."""
    heading = heading.removeprefix("@")  # as OpenStreetMap's Overpass writes
    stem = re.sub(r"^(19|20)\d\d|(?<!\d)\d{1,4}$", "", folded(re.split(r"[(\[]", heading[:200])[0]))
    return {folded(heading[:200]), *([stem] if len(stem) > 1 else [])}


def known_headings(role: str, cells: list[str]) -> int:
    """How many keys a row's cells could be the headings of."""
    forms = {form for cell in cells[:1000] for form in _forms(cell)}
    patterns = (re.compile("|".join(some[:4])) for some in _HEADINGS[role].values())
    return sum(any(map(pattern.fullmatch, forms)) for pattern in patterns)


def candidates(table: Table, role: str, key: str) -> list[int]:
    """The columns whose headings and cells suit the key, the likeliest first."""
    forms = list(map(_forms, table.headings[:1000]))
    found = (
        column
        for pattern in _HEADINGS[role][key]
        for exact in (True, False)
        for column, heading in enumerate(table.headings[:1000])
        if any(re.fullmatch(pattern, f) for f in ({folded(heading)} if exact else forms[column]))
    )
    return [column for column in dict.fromkeys(found) if _suits(table, key, column)]


def _suits(table: Table, key: str, column: int) -> bool:
    if key == "name":
        return True
    if key == "demand" and _SUBGROUP.search(table.headings[column][:200]):
        return False
    if key in STORES:
        with suppress(InputError):
            return len(table.flags(column)) > 0
        return False
    cells = [cell for cell in table.columns[column][:_SAMPLE] if not is_missing(cell)]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def name_columns(table: Table, role: str) -> Iterator[tuple[int, ...]]:
    """The columns, or failing that the pairs of columns, that tell every row from the others."""
    headed = candidates(table, role, "name")
    middle = len(table.rows) // 2
    words = [
        column
        for column, heading in enumerate(table.headings[:40])
        if heading and not is_number(cell := table.cell(middle, column)) and len(clean(cell)) < 80
    ]
    columns = list(dict.fromkeys([*headed[:10], *words[:10]]))
    codes = [at for at, text in enumerate(table.headings) if re.match(_PARTS, folded(text))]
    for option in (*zip(columns), *combinations(columns[:6], 2), *([codes] if codes else [])):
        with suppress(InputError):
            table.names(option)
            yield tuple(option)


def point_columns(table: Table, role: str) -> dict[str, int]:
    """The two keys of the coordinates, with their columns. Degrees under x and y are found out."""
    for axes in (GLOBE, PLANE):
        found = [candidates(table, role, axis) for axis in axes]
        if all(found):
            columns = [some[0] for some in found]
            return dict(zip(GLOBE if _in_degrees(table, columns) else axes, columns, strict=True))
    return {}


def _in_degrees(table: Table, columns: list[int]) -> bool:
    kinds = dict.fromkeys(columns, Kind(gaps=True, degrees=180))
    try:
        points = np.column_stack(list(numbers(table, kinds, None).values()))
    except InputError:
        return False
    points = points[np.isfinite(points).all(axis=1)]
    return look_like_degrees(np.tile(points, (4, 1))) and np.abs(points[:, 1]).max() <= 90

"""Scenario files: TOML that names the tables and holds the economics."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from unfairloc.disk.text import read_utf8
from unfairloc.errors import InputError
from unfairloc.market.assembly import LABELS
from unfairloc.market.attraction import Huff
from unfairloc.market.economics import PROFIT_KEYS
from unfairloc.market.rules import LIMITS
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.reading.fields import TABLE_KEYS, fields_from_tables
from unfairloc.tables.cells import clean
from unfairloc.values.limits import MAX_SCENARIO_BYTES
from unfairloc.values.paths import as_path, reading
from unfairloc.values.wording import check_keys, shown

_SECTIONS = {
    **{section: ("file", *keys) for section, keys in TABLE_KEYS.items()},
    "sites": ("file", *TABLE_KEYS["sites"], "sales"),
    "profit": PROFIT_KEYS,
    "choice": ("decay", "exponent", "outside", "form"),
    "limits": LIMITS,
    "uncertainty": UNCERTAIN_COSTS,
}
_TITLES = ("name", *LABELS)
_MAX_DOTS = 1000  # tomllib takes memory quadratic in the parts of a dotted key
_HINTS = {
    r"[\u2018-\u201f]": "use straight quotes",
    r"\\": "write a path with / or in single quotes",
    r"=\s*[\d.]+[, ]\d": "write a number as 1200.5 or 1_200.5",
    r"=\s*([$€£]|[\d.]+ ?[%kKmMbB])": 'put an amount such as "20M" or "5%" in quotes',
    r"=\s*[^\W\d]": "put text in quotes",
}


def load_scenario(path: Path) -> tuple[dict[str, Any], list[Path]]:
    """The constructor's arguments, and the paths of the tables."""
    document = _parse(read_utf8(path, MAX_SCENARIO_BYTES).decode())
    _check_layout(document)
    measured = "distances" not in document or document["distances"].keys() == {"ties"}
    files = {
        section: _table_path(path, section, document.get(section, {}).pop("file", None))
        for section in TABLE_KEYS
        if not (section == "distances" and measured)
    }
    if "margin" not in document.get("profit", {}):
        raise InputError("[profit] margin is missing: what a unit of demand earns at distance 0")
    titles = {key: document[key] for key in _TITLES if key in document}
    titles = {key: clean(text) if isinstance(text, str) else text for key, text in titles.items()}
    terms = document["profit"] | titles | {"uncertainty": document.get("uncertainty") or None}
    if "choice" in document:
        terms["choice"] = _choice(document["choice"])
    fields = fields_from_tables(files, document, terms)
    return fields | titles | document.get("limits", {}), list(files.values())


def _choice(keys: dict[str, Any]) -> Huff:
    with reading("[choice]"):
        if "decay" not in keys:
            raise InputError("decay is missing: how fast a site's pull falls with distance")
        return Huff(**keys)


def _parse(text: str) -> dict[str, Any]:
    # Text pasted from a web page has no-break spaces, which TOML allows only within quotes.
    lines = [re.sub(r"^[^\"']*", _plain_spaces, line) for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if line.count(".") > _MAX_DOTS:
            raise InputError(f"line {number}: has more than {_MAX_DOTS:,} dots")
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except RecursionError:
        raise InputError("nested too deep") from None
    except ValueError as error:
        place = re.search(r"at line (\d+), column \d+\)$", str(error))
        line = lines[min(int(place[1]), len(lines)) - 1] if place else ""
        hint = next((f"; {fix}" for sign, fix in _HINTS.items() if re.search(sign, line)), "")
        quoted = f" in {shown(line)}" if line else ""
        raise InputError(f"not valid TOML: {str(error)[:200]}{quoted}{hint}") from None


def _plain_spaces(match: re.Match[str]) -> str:
    return re.sub(r"\s", " ", match[0])


def _check_layout(document: dict[str, Any]) -> None:
    _check_section([key for key in document if key not in _SECTIONS], "the top level")
    for section in _SECTIONS:
        keys = document.get(section, {})
        if not isinstance(keys, dict):
            raise InputError(f"{section}: expected a section, [{section}], got {shown(keys)}")
        _check_section(list(keys), section)


def _check_section(keys: list[str], section: str) -> None:
    known = _SECTIONS.get(section, (*_TITLES, *_SECTIONS))
    where = f"[{section}]" if section in _SECTIONS else section
    for key in keys:
        homes = [f"[{home}]" for home, allowed in _SECTIONS.items() if key in allowed]
        if key in LABELS:
            homes = ["the top level, above the first section"]
        if key not in known and homes:
            raise InputError(f"{where}: the key {shown(key)} belongs in {' or '.join(homes)}")
    check_keys(keys, known, f"key in {where}:")


def _table_path(scenario: Path, section: str, file: object) -> Path:
    if not isinstance(file, str) or not file.strip():
        found = "it is missing" if file is None else f"got {shown(file)}"
        raise InputError(f"[{section}] file: expected the path of a table, but {found}")
    exact = scenario.parent / as_path(file)
    tidied = scenario.parent / file.strip().replace("\\", "/")  # as typed on Windows
    return exact if os.path.lexists(exact) else tidied

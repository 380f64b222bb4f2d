"""One column that says whose each site is: the Leader's, the rival's, or nobody's yet."""

from collections.abc import Mapping

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.cells import MISSING, clean, factorised, folded
from unfairloc.tables.table import Table
from unfairloc.values.wording import check_keys, listed, shown, warn

ALL_OTHERS = "*"
_WORDS = {
    "existing": ("us", "we", "our", "ours", "own", "leader", "existing"),
    "rival": ("rival", "rivals", "competitor", "competition", "them", "theirs", "follower"),
    "candidate": ("candidate", "new", "proposed", "potential", "vacant", "nobody", *MISSING),
}
_USUAL = {folded(word): kind for kind, words in _WORDS.items() for word in words}
_EXAMPLE = 'owners = { existing = "Us", rival = ["Aldi", "Lidl"], candidate = "New" }'


def usual_owners(table: Table, column: int) -> dict[str, list[str]]:
    """The column's distinct values by what they usually mean; under "" those that say nothing."""
    result: dict[str, list[str]] = {}
    for value in dict.fromkeys(factorised(table.columns[column])[0]):
        result.setdefault(_USUAL.get(folded(value), ""), []).append(value)
    return result


def holds_owners(table: Table, column: int) -> bool:
    """Whether every value is a usual word for an owner, and some site has one."""
    kinds = usual_owners(table, column).keys()
    return "" not in kinds and bool(kinds - {"candidate"})


def sites_by_owner(table: Table, column: int, given: object) -> dict[str, list[int]]:
    """The rows of each kind of owner. ``given`` is the key ``owners``, which may be ``None``."""
    values, codes = factorised(table.columns[column])
    stated = _stated({} if given is None else given)
    meanings, otherwise = _USUAL | stated, stated.get(ALL_OTHERS, "")
    kinds = np.array([meanings.get(folded(value), otherwise) for value in values])[codes]
    table.refuse(kinds == "", column, f"is no known owner; say who is who, as in {_EXAMPLE}")
    present = {*map(folded, values), ALL_OTHERS}
    if absent := [w for w, kind in stated.items() if w not in present and kind != "candidate"]:
        warn(
            f"[sites] owners: no site has the owner {listed(absent)}; the column "
            f"{shown(table.headings[column])} has {listed(sorted(set(values)))}"
        )
    return {kind: np.flatnonzero(kinds == kind).tolist() for kind in _WORDS}


def _stated(given: object) -> dict[str, str]:
    """The kind of owner for each value that the user names, whatever its case and spacing."""
    if not isinstance(given, Mapping):
        raise InputError(f"[sites] owners: expected a table such as {_EXAMPLE}, got {shown(given)}")
    check_keys(given, _WORDS, "kind of owner in [sites] owners:")
    result: dict[str, str] = {}
    for kind, values in given.items():
        for value in values if isinstance(values, list | tuple) else [values]:
            if not isinstance(value, str | int) or (isinstance(value, int) and abs(value) > 1e18):
                raise InputError(f"[sites] owners: expected a cell's text, got {shown(value)}")
            if (first := result.setdefault(folded(clean(value)), kind)) != kind:
                raise InputError(f"[sites] owners: {shown(value)} is both {first} and {kind}")
    return result

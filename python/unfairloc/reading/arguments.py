"""``Instance.from_tables``: its arguments, sorted into the sections of a scenario."""

import os
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from unfairloc.errors import InputError
from unfairloc.market.assembly import LABELS
from unfairloc.market.economics import PROFIT_KEYS
from unfairloc.market.instance import Instance, read_tables, restore
from unfairloc.market.rules import LIMITS
from unfairloc.reading.fields import PLACE_KEYS, TABLE_KEYS, fields_from_tables
from unfairloc.values.wording import check_keys, shown

_VALUES = {
    role: [key for key in TABLE_KEYS[role] if key not in PLACE_KEYS]
    for role in ("sites", "customers")
} | {"distances": ["ties"]}
_PASSED_ON = ("name", *LIMITS, *LABELS)


@read_tables.implement
def instance_from_arguments(
    sources: Mapping[str, object], columns: Mapping[str, object], terms: Mapping[str, Any]
) -> Instance:
    """``sources`` and ``columns`` have an entry for each table; ``terms`` are other keywords."""
    known = (*chain(*_VALUES.values()), *PROFIT_KEYS, *_PASSED_ON, "uncertainty", "choice")
    check_keys(terms, known, "argument")
    keys = {}
    for role, given in columns.items():
        argument, given = f"{role[:-1]}_columns", {} if given is None else given
        if not isinstance(given, Mapping):
            raise InputError(f"{argument}: expected a dict, got {shown(given)}")
        check_keys(given, TABLE_KEYS[role], f"key in {argument}:")
        keys[role] = {**given, **{key: terms[key] for key in _VALUES[role] if key in terms}}
    fields = fields_from_tables(sources, keys, terms)
    fields |= {key: terms[key] for key in _PASSED_ON if key in terms}
    return restore(fields, [Path(s) for s in sources.values() if isinstance(s, str | os.PathLike)])

"""The instance format's fields, which JSON and npz files share, and their JSON form."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from unfairloc.disk.jsonfile import check_json_size
from unfairloc.errors import InputError
from unfairloc.market.instance import FIELDS, Instance
from unfairloc.market.pairs import MATRICES
from unfairloc.values.arrays import WHOLE, Array
from unfairloc.values.limits import MAX_JSON_VALUES, check_count
from unfairloc.values.wording import check_keys, shown

FORMAT, VERSION = "unfairloc-instance", 1
KEYS = ("format", "version", *FIELDS)
_NEEDED = (*MATRICES, "leader_cost", "follower_cost", "closing_cost")


def fields_of(document: dict[str, Any]) -> dict[str, Any]:
    """The constructor's arguments, once the document is known to be an instance."""
    kind, version = document.pop("format", None), document.pop("version", None)
    if not isinstance(kind, str) or kind != FORMAT:
        found = "it is missing" if kind is None else f"got {shown(kind)}"
        raise InputError(f'format: expected "{FORMAT}", but {found}')
    if type(version) not in (int, float) or version != VERSION:
        raise InputError(f"version: this release reads version {VERSION}, got {shown(version)}")
    check_keys(document, FIELDS, "key")
    if missing := [field for field in _NEEDED if field not in document]:
        raise InputError(f"missing: {', '.join(missing)}")
    return document


def document_of(instance: Instance) -> dict[str, Any]:
    """What a file holds: the fields that are not at their defaults."""
    fields = instance.fields()
    for field in ("site_names", "customer_names"):
        if all(name == str(index) for index, name in enumerate(fields[field])):
            del fields[field]
    if np.isinf(instance.protection_cost).all():
        del fields["protection_cost"]
    for field in ("name", "required", "geographic"):
        if not fields[field]:
            del fields[field]
    given = {field: value for field, value in fields.items() if value is not None}
    return {"format": FORMAT, "version": VERSION, **given}


def as_json(instance: Instance, path: Path) -> bytes:
    """The instance as JSON with a line for each matrix row, if that can be read back."""
    try:
        values = 3 * instance.num_customers * instance.num_sites
        check_count(values, MAX_JSON_VALUES, "values for JSON")
        lines = (f'  "{key}": {_dumps(value)}' for key, value in document_of(instance).items())
        data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
        check_json_size(data)
    except InputError as error:
        raise InputError(f"{path}: {error}; write it as .npz") from None
    return data


def _dumps(value: object) -> str:
    if not isinstance(value, np.ndarray):
        return json.dumps(value, ensure_ascii=False)
    if value.ndim == 2 and len(value):
        return "[\n    " + ",\n    ".join(map(_dumps, value)) + "\n  ]"
    return json.dumps(_plain(value), separators=(",", ":"))


def _plain(row: Array) -> list[Any]:
    """Whole amounts as integers, and infinite costs as null."""
    whole = (row == np.rint(row)) & (np.abs(row) < WHOLE)
    plain = row.astype(object)
    plain[whole] = row[whole].astype(np.int64)
    plain[np.isinf(row)] = None
    return list(plain)

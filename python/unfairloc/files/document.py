"""The instance format's fields, which JSON and npz files share, and their JSON form."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from unfairloc.disk.jsonfile import check_json_size
from unfairloc.errors import InputError
from unfairloc.files import sparse, split
from unfairloc.market.instance import FIELDS, Instance
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import MATRICES
from unfairloc.market.rules import STORES
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.values.arrays import WHOLE, Array, blocks
from unfairloc.values.fields import is_integer
from unfairloc.values.limits import MAX_CELLS, MAX_JSON_VALUES, check_count
from unfairloc.values.wording import check_keys, shown

FORMAT = "unfairloc-instance"
_SHARES = {f"{cost}_uncertainty": cost for cost in UNCERTAIN_COSTS}  # npz holds no mapping
KEYS = ("format", "version", *FIELDS, *_SHARES, *sparse.KEYS, *split.KEYS)
_SHARED = tuple(field for field in FIELDS if field not in MATRICES)
_SMALL = 100_000  # customers x sites


def fields_of(document: dict[str, Any]) -> dict[str, Any]:
    """The fields for ``restore``, once the document is known to be an instance."""
    kind, version = document.pop("format", None), document.pop("version", None)
    if not isinstance(kind, str) or kind != FORMAT:
        found = "it is missing" if kind is None else f"got {shown(kind)}"
        raise InputError(f'format: expected "{FORMAT}", but {found}')
    if type(version) not in (int, float) or version not in (1, 2, 3):
        raise InputError(f"version: this release reads versions 1 to 3, got {shown(version)}")
    layouts: dict[Any, tuple[tuple[str, ...], ...]]
    layouts = {1: (MATRICES, MATRICES), 2: (sparse.KEYS, sparse.NEEDED)}
    known, needed = layouts.get(version) or split.layout_of(document)
    check_keys(document, (*_SHARED, *_SHARES, *known), "key")
    if shares := {cost: document.pop(key) for key, cost in _SHARES.items() if key in document}:
        if "uncertainty" in document:
            raise InputError("uncertainty: is given both for all costs and for one")
        document["uncertainty"] = shares
    if missing := [field for field in (*needed, *COSTS[:3]) if field not in document]:
        raise InputError(f"missing: {', '.join(missing)}")
    if version == 1:
        return document
    return document | {"pairs": (sparse if version == 2 else split).pairs_of(document)}


def version_for(instance: Instance, asked: object) -> int:
    """Unless another is asked for: 1, which every release reads, where dense matrices are cheap."""
    geography, cells = instance.geography, instance.num_customers * instance.num_sites
    if instance.split_demand:  # an earlier release must refuse it, and not solve another game
        if asked is not None and not (is_integer(asked) and asked == 3):
            raise InputError(f"version: split demand needs version 3, got {shown(asked)}")
        return 3
    if asked is None:
        cheap = not geography or cells <= min(MAX_CELLS, max(_SMALL, len(geography.distances)))
        return 1 if cheap else 2
    if not is_integer(asked) or asked not in (1, 2):
        raise InputError(
            f"version: expected 1, 2 or None, as 3 is for split demand; got {shown(asked)}"
        )
    if asked == 2 and not geography:
        raise InputError("version: 2 holds distances, and this instance was given as matrices")
    return int(asked)


def document_of(instance: Instance, version: int) -> dict[str, Any]:
    """What a file holds: the fields that are not at their defaults."""
    if version == 3:
        fields = instance.fields(*MATRICES) | split.keys_of(instance)
    elif version == 2 and instance.geography:
        fields = instance.fields(*MATRICES) | sparse.keys_of(instance, instance.geography)
    else:
        fields = instance.fields()
    for field in ("site_names", "customer_names"):
        if all(name == str(index) for index, name in enumerate(fields[field])):
            del fields[field]
    if np.isinf(instance.protection_cost).all():
        del fields["protection_cost"]
    for field in ("name", *STORES, "geographic"):
        if not fields[field]:
            del fields[field]
    if isinstance(fields["uncertainty"], dict):
        shares = fields.pop("uncertainty")
        fields |= {key: shares.get(cost) for key, cost in _SHARES.items()}
    given = {field: value for field, value in fields.items() if value is not None}
    return {"format": FORMAT, "version": version, **given}


def as_json(instance: Instance, path: Path, version: int | None = None) -> bytes:
    """The instance as JSON with a line for each matrix row, if that can be read back."""
    version, pairs = version_for(instance, version), instance.num_customers * instance.num_sites
    if version > 1:
        pairs = len(instance.pairs.order)
    try:
        check_count(3 * pairs, MAX_JSON_VALUES, "values for JSON")
        document = document_of(instance, version)
        lines = (f'  "{key}": {_dumps(value)}' for key, value in document.items())
        data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
        check_json_size(data)
    except InputError as error:
        raise InputError(f"{path}: {error}; write it as .npz") from None
    return data


def _dumps(value: object) -> str:
    if not isinstance(value, np.ndarray):
        return json.dumps(value, ensure_ascii=False)
    if value.ndim == 2 and len(value):
        rows = (_compact(_plain(value[part]))[1:-1] for part in blocks(value))
        return "[\n    " + ",".join(rows).replace("],", "],\n    ") + "\n  ]"
    return _compact(_plain(value))


def _compact(values: list[Any]) -> str:
    return json.dumps(values, separators=(",", ":"))


def _plain(row: Array) -> list[Any]:
    """Whole amounts as integers, and infinite costs as null."""
    whole = (row == np.rint(row)) & (np.abs(row) < WHOLE)
    plain = row.astype(object)
    plain[whole] = row[whole].astype(np.int64)
    plain[np.isinf(row)] = None
    return list(plain.tolist())

"""pandas series and frames, put in the order of the distances' rows and columns by their labels."""

import sys
from collections import Counter
from collections.abc import Mapping
from typing import Any

from unfairloc.errors import InputError
from unfairloc.market.money import COSTS
from unfairloc.market.rules import STORES
from unfairloc.values.fields import TRANSPOSED
from unfairloc.values.wording import listed, shown, warn

_ALONG = {
    "customer": ("demand", "customer_names", "customer_coordinates"),
    "site": (*COSTS, "attractiveness", *STORES, "site_names", "site_coordinates"),
}
_BY_POSITION = "to match by position, pass .to_numpy()"


def aligned(distances: Any, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of ``from_distances``, with the labelled ones reordered."""
    result = dict(arguments)
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return result
    framed = isinstance(distances, pandas.DataFrame)
    axes = dict(zip(_ALONG, map(_texts, distances.axes), strict=True)) if framed else {}
    for noun, fields in _ALONG.items():
        labelled = {
            field: _texts(value.index)
            for field in fields
            if isinstance(value := result.get(field), pandas.Series | pandas.DataFrame)
            and (field not in STORES or getattr(value, "dtype", None) in (bool, "boolean"))
        }
        names = _plain_names(result.get(f"{noun}_names"))
        if framed:
            _check_names(noun, names, axes[noun])
        for field, labels in labelled.items():
            wanted = axes.get(noun) or []
            if _counts(wanted) and set(labels) == set(names):
                wanted = names
            elif not framed or (_counts(wanted) and set(labels) != set(wanted)):
                _check_agreement(field, labelled)
                continue
            result[field] = result[field].iloc[_positions(field, labels, wanted, noun, axes)]
    return result


def _texts(labels: Any) -> list[str]:
    """Labels as text, since a heading that was read from a file is text even if it is a number."""
    return [str(int(x) if isinstance(x, float) and x.is_integer() else x) for x in labels]


def _plain_names(names: Any) -> list[str]:
    listlike = isinstance(names, list | tuple) or getattr(names, "ndim", 0) == 1
    return _texts(names) if listlike and not hasattr(names, "iloc") else []


def _counts(labels: list[str]) -> bool:
    """Whether these are only the row numbers that pandas gives to what has no labels."""
    return all(label == str(row) for row, label in enumerate(labels))


def _check_names(noun: str, names: list[str], labels: list[str]) -> None:
    if names != labels and set(names) == set(labels) and not _counts(labels):
        raise InputError(
            f"{noun}_names: these are the labels of the distances in another order; "
            f"list them as the frame does, or reorder the frame"
        )


def _check_agreement(field: str, labelled: Mapping[str, list[str]]) -> None:
    """Beside distances without labels, nothing says which of two orders is theirs."""
    labels = labelled[field]
    for other, others in labelled.items():
        if labels != others and not _counts(labels) and not _counts(others):
            raise InputError(
                f"{field} and {other} differ in their labels or in their order, and the distances "
                f"have none to align them by; give a labelled frame, or, {_BY_POSITION}"
            )


def _positions(
    field: str, labels: list[str], wanted: list[str], noun: str, axes: Mapping[str, list[str]]
) -> list[int] | slice:
    if labels == wanted:
        return slice(None)
    if set(labels) == set(wanted):
        for side, what in ((labels, field), (wanted, "distances")):
            label, times = Counter(side).most_common(1)[0]
            if times > 1:
                raise InputError(f"{what}: the label {shown(label)} appears more than once")
        row_of = {label: row for row, label in enumerate(labels)}
        return [row_of[label] for label in wanted]
    if _counts(labels):
        warn(
            f"{field} has no labels, so it is matched by position to the distances' {noun}s "
            f"{listed(wanted, 3)}; label it with set_index, or, {_BY_POSITION}"
        )
        return slice(None)
    if any(set(labels) == set(axis) for axis in axes.values()):
        raise InputError(f"distances: by the labels of {field}, the frame {TRANSPOSED}")
    missing, extra = sorted(set(wanted) - set(labels)), sorted(set(labels) - set(wanted))
    faults = [f"lacks {listed(missing, 3)}"] * bool(missing)
    faults += [f"has the unknown {listed(extra, 3)}"] * bool(extra)
    raise InputError(
        f"{field}: its labels are not the distances' {noun}s: it {' and '.join(faults)}; "
        f"{_BY_POSITION}"
    )

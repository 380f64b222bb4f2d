"""The labelled arguments of a call that makes an instance, put in one order.

``values/labels.py`` has the rule. This file says which arguments run along the sites and which
along the customers, and which of them sets the order of a market that does not exist yet.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from itertools import islice
from typing import Any

from unfairloc.errors import InputError
from unfairloc.market.money import COSTS, PROFITS
from unfairloc.market.rules import STORES
from unfairloc.market.selection import is_mask
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.values.fields import TRANSPOSED
from unfairloc.values.labels import (
    BY_POSITION,
    Axis,
    Labelled,
    Side,
    are_row_numbers,
    labelled,
    texts,
)
from unfairloc.values.limits import MAX_CUSTOMERS
from unfairloc.values.wording import listed, warn

NOUNS = ("customer", "site")  # along the rows and the columns of every matrix
_ACROSS = dict(zip(NOUNS, NOUNS[::-1], strict=True))
_MATRICES = ("distances", "attraction", *PROFITS)
_SHARES = {f"uncertainty of {cost}": cost for cost in UNCERTAIN_COSTS}
_VECTORS = {
    "customer": ("customer_names", "preferences", "demand", "outside", "customer_coordinates"),
    "site": ("site_names", *COSTS, "attractiveness", *STORES, *_SHARES, "site_coordinates"),
}


def aligned(arguments: Mapping[str, Any], axes: Mapping[str, Axis] | None = None) -> dict[str, Any]:
    """The arguments, with the labelled ones as arrays in the market's order.

    ``axes`` has, by noun, the order of a market that exists. Without it the order is that of the
    first labelled matrix, or else of the names, or else that on which all labelled arguments agree.
    The result's entry ``"frame_labels"`` has the labels for the instance to remember.
    """
    result, shares = dict(arguments), arguments.get("uncertainty")
    if isinstance(shares, Mapping):
        result |= {field: shares[cost] for field, cost in _SHARES.items() if cost in shares}
    fields = (*_MATRICES, *_VECTORS["customer"], *_VECTORS["site"])
    found = {
        field: value
        for field in fields
        if (value := labelled(result.get(field))) and (field not in STORES or is_mask(value.values))
    }
    settled = {noun: _axis(noun, found, result, (axes or {}).get(noun)) for noun in NOUNS}
    matrices = [field for field in _MATRICES if field in found]
    for field, value in found.items():
        for dimension, noun in enumerate(_nouns(field, value)):
            side, across = value.sides[dimension], settled[_ACROSS[noun]]
            if matrices and across.knows(side) and not settled[noun].knows(side):
                raise _transposed(field if field in _MATRICES else matrices[0], field)
            value = value.along(dimension, settled[noun], field)
        result[field] = value.values if field in (*_MATRICES, "preferences") else value.vector()
    if isinstance(shares, Mapping):
        own = {cost: result.pop(field) for field, cost in _SHARES.items() if cost in shares}
        result["uncertainty"] = {**shares, **own}
    return result | {"frame_labels": {noun: axis.labels for noun, axis in settled.items()}}


def _nouns(field: str, value: Labelled) -> tuple[str, ...]:
    """What runs along each side of the argument. The columns of ``preferences`` are ranks."""
    if field in _MATRICES:
        return NOUNS[: len(value.sides)]
    return tuple(noun for noun in NOUNS if field in _VECTORS[noun])


def _axis(
    noun: str, found: Mapping[str, Labelled], arguments: dict[str, Any], known: Axis | None
) -> Axis:
    """The order of the sites or of the customers. Their names in ``arguments`` become a list."""
    sides = {
        field: value.sides[nouns.index(noun)]
        for field, value in found.items()
        if noun in (nouns := _nouns(field, value))
    }
    field = f"{noun}_names"
    if known and (field in sides or arguments.get(field) is None or not sides):
        return known
    if not sides:
        return Axis(noun)
    if field not in sides and _is_listed(arguments.get(field)):
        arguments[field] = list(islice(arguments[field], MAX_CUSTOMERS + 1))
    given: Any = found[field].vector() if field in sides else arguments.get(field)
    names = texts(given) if _is_listed(given) else []
    if known:  # they are being renamed, and either name will do
        return Axis(noun, names, known.labels or known.names)
    real = {key: side for key, side in sides.items() if not are_row_numbers(side.labels)}
    if matrix := next((key for key in real if key in _MATRICES), None):
        axis, named = Axis(noun, labels=real[matrix].labels), Axis(noun, names)
        if any(map(named.knows, found[matrix].sides)) and not named.knows(real[matrix]):
            raise _transposed(matrix, field)
        if field in real and (rows := axis.rows(real[field], field)):
            names = [names[row] for row in rows]
        _check_names(noun, names, matrix, real[matrix].labels)
        for key in sides:
            if key not in real and {*sides[key].labels} != {*axis.labels}:
                warn(
                    f"{key} has no labels, so it is matched by position to the {noun}s of "
                    f"{matrix}, {listed(axis.labels, 3)}; label it, or, {BY_POSITION}"
                )
        return replace(axis, names=names)
    numbers = next((sides[key].labels for key in sides if key in _MATRICES), [])
    if field in real and {*real[field].labels} == {*numbers}:
        names = [names[real[field].labels.index(number)] for number in numbers]
    others = {key: side for key, side in real.items() if not _belongs(side, names, numbers)}
    if not others:
        return Axis(noun, names, range(len(numbers)))
    return Axis(noun, names, _agreed(noun, others, bool(names) and field not in others))


def _is_listed(names: object) -> bool:
    """Whether these could be names. If not, their own check will say what is wrong."""
    flat = getattr(names, "ndim", 1) == 1
    return flat and isinstance(names, Iterable) and not isinstance(names, str | bytes | Set)


def _belongs(side: Side, names: list[str], numbers: list[str]) -> bool:
    """Whether the labels are meant for the names, or for the row numbers of a matrix."""
    given = {*side.labels}
    return given in ({*names}, {*numbers}) or not (side.numbered or given.isdisjoint(names))


def _agreed(noun: str, sides: Mapping[str, Side], beside_names: bool) -> list[str]:
    """Beside a matrix without labels, nothing says which of two orders is its own."""
    (first, side), *rest = sides.items()
    for field, other in rest:
        if other.labels != side.labels:
            raise InputError(
                f"{first} and {field} differ in their labels or in their order, and the matrix has "
                f"none to align them by; give a labelled frame or {noun}_names, or, {BY_POSITION}"
            )
    if beside_names:
        warn(
            f"{first}: its labels {listed(side.labels, 3)} are not the {noun}_names, so it is "
            f"taken in its own order; label it with the names, or, {BY_POSITION}"
        )
    return side.labels


def _check_names(noun: str, names: list[str], matrix: str, labels: list[str]) -> None:
    """Names may differ from a matrix's labels, but must not give one label to another place."""
    own = {*labels}
    moved = [name for name, at in zip(names, labels, strict=False) if name != at and name in own]
    if moved and ({*names} == own or not all(map(str.isdigit, moved))):
        raise InputError(
            f"{noun}_names: these are the labels of {matrix} in another order, such as "
            f"{listed(moved, 1)}; list them as the frame does, or reorder the frame"
        )


def _transposed(matrix: str, witness: str) -> InputError:
    return InputError(f"{matrix}: by the labels of {witness}, the frame {TRANSPOSED}")

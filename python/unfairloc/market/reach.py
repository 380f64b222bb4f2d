"""The pairs to store, from a dense matrix of distances, a sparse one, or coordinates.

Each source gives blocks of (customers, sites, distances), by customer and each one's best first.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.points import Points
from unfairloc.market.preference import PreferenceRule
from unfairloc.values.arrays import Array, Floats, floats, runs, slices
from unfairloc.values.limits import check_pairs
from unfairloc.values.wording import shown

Block: TypeAlias = tuple[Array, Array, Floats]

NOT_A_DISTANCE = "is not a distance of 0 or more; write inf where there is no route"


def is_sparse(matrix: object) -> bool:
    """Whether this is one of SciPy's sparse matrices, which cannot be so unless it is loaded."""
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(matrix))


def check_gaps(distances: Any) -> None:
    """Refuses a sparse pandas frame whose gaps would become the shortest distances."""
    framed = hasattr(distances, "iloc") and distances.ndim == 2
    for _, column in distances.items() if framed else ():
        fill = getattr(column.dtype, "fill_value", None)
        if isinstance(fill, int | float | np.number) and fill == 0 and column.sparse.density < 1:
            raise InputError(
                "distances: a sparse frame fills its gaps with zeros, which cannot be told from "
                "distances of 0; give the SciPy matrix itself, as .sparse.to_coo() does"
            )


def joined(blocks: Iterable[Block]) -> Block:
    """The blocks as one. It stops at the limit on pairs."""
    parts, count = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))], 0
    for customers, sites, distances in blocks:
        check_pairs(count := count + len(sites))
        parts.append((customers.astype(np.int32), sites.astype(np.int32), distances))
    customers, sites, distances = map(np.concatenate, zip(*parts, strict=True))
    return customers, sites, distances


def from_matrix(matrix: Array, preference: PreferenceRule) -> Iterator[Block]:
    """The pairs at a finite distance."""
    for rows in slices(len(matrix), matrix.shape[1], cells=1 << 20):
        yield _whole_rows(rows, floats(matrix[rows], "distances"), preference)


def _whole_rows(rows: slice, distances: Floats, preference: PreferenceRule) -> Block:
    customers = np.arange(rows.start, rows.stop)
    order = preference.orders(customers, distances)
    ranked = np.take_along_axis(distances, order, axis=1)
    finite = np.isfinite(ranked)
    return np.repeat(customers, finite.sum(axis=1)), order[finite], ranked[finite]


def from_sparse(matrix: Any, preference: PreferenceRule) -> Iterator[Block]:
    """The stored pairs at a finite distance, 0 included. A pair may repeat with one distance."""
    customers, sites, distances = _entries(matrix)
    by_pair = np.argsort(customers * matrix.shape[1] + sites, kind="stable")
    customers, sites, distances = customers[by_pair], sites[by_pair], distances[by_pair]
    again = np.flatnonzero((np.diff(customers) == 0) & (np.diff(sites) == 0))
    for at in again[distances[again] != distances[again + 1]][:1]:
        raise InputError(
            f"distances[{customers[at]}, {sites[at]}]: is stored both as {shown(distances[at])} "
            f"and as {shown(distances[at + 1])}"
        )
    kept = np.isfinite(distances)
    kept[again] = False
    starts = np.searchsorted(customers, np.arange(matrix.shape[0] + 1))
    for rows in runs(starts):
        part = slice(starts[rows.start], starts[rows.stop])
        yield _sorted((customers[part], sites[part], distances[part]), kept[part], preference)


def entries_of(matrix: Any, field: str) -> Any:
    """A copy of one of SciPy's sparse matrices in the COO format."""
    check_pairs(matrix.nnz)
    try:
        if hasattr(matrix, "check_format"):  # SciPy's conversions trust the indices
            matrix = matrix.copy()
            matrix.check_format(full_check=True)
        return matrix.tocoo(copy=True)
    except ValueError as error:
        raise InputError(f"{field}: the sparse matrix is damaged ({error})") from None


def _entries(matrix: Any) -> Block:
    entries = entries_of(matrix, "distances")
    padded = matrix.format == "dia" or getattr(matrix, "blocksize", (1, 1)) != (1, 1)
    if padded and np.count_nonzero(entries.data) < matrix.nnz:
        raise InputError(
            f"distances: a {matrix.format.upper()} matrix fills its gaps with zeros, which cannot "
            f"be told from distances of 0; build it as COO or CSR, or if every 0 is a gap, call "
            f"tocsr() and then eliminate_zeros()"
        )
    customers, sites = entries.row.astype(np.int64), entries.col.astype(np.int64)
    if entries.dtype.kind not in "iuf":
        raise InputError(f"distances: expected real numbers, got {entries.dtype}")
    distances = floats(entries.data, "distances")
    for at in np.flatnonzero(~(distances >= 0))[:1]:
        place = f"distances[{customers[at]}, {sites[at]}]"
        raise InputError(f"{place}: {shown(distances[at])} {NOT_A_DISTANCE}")
    return customers, sites, distances


def from_points(points: Points, reach: float, preference: PreferenceRule) -> Iterator[Block]:
    """The pairs in reach, and those that a customer likes as well as one of them."""
    sites, count = np.arange(len(points.sites)), len(points.customers)
    if reach == np.inf:
        check_pairs(count * len(sites))
        for rows in slices(count, len(sites), cells=1 << 20):
            customers = np.arange(rows.start, rows.stop)[:, None]
            yield _whole_rows(rows, points.distances(customers, sites), preference)
        return
    reach *= 1 + 1e-12  # it may be a quotient that was rounded down
    near = _measured(points, np.full(count, reach), sites)
    in_reach = (_sorted(block, block[2] <= reach, preference) for block in near)
    if preference.attractiveness is None:
        yield from in_reach
    else:
        yield _with_rivals(joined(in_reach), points, preference, preference.attractiveness)


def _with_rivals(
    in_reach: Block, points: Points, preference: PreferenceRule, pull: Floats
) -> Block:
    """A site out of reach can be liked better than one in reach, and then takes the customer."""
    worst = np.full(len(points.customers), -1.0)
    np.maximum.at(worst, in_reach[0], preference.effort(in_reach[2], in_reach[1]))

    def blocks() -> Iterator[Block]:
        grades = np.frexp(pull)[1]  # sites that draw alike are searched together
        for grade in np.unique(grades):
            sites = np.flatnonzero(grades == grade)
            with np.errstate(over="ignore"):
                radii = np.maximum(worst, 0) * pull[sites].max() * (1 + 1e-9)
            for customers, found, distances in _measured(points, radii, sites):
                liked = preference.effort(distances, found) <= worst[customers]
                yield customers[liked], found[liked], distances[liked]

    return _sorted(joined(blocks()), slice(None), preference)


def _measured(points: Points, radii: Floats, sites: Array) -> Iterator[Block]:
    for customers, found in points.within(radii, sites):
        yield customers, found, points.distances(customers, found)


def _sorted(block: Block, kept: Array | slice, preference: PreferenceRule) -> Block:
    customers, sites, distances = (column[kept] for column in block)
    best_first = preference.sorting(customers, sites, distances)
    return customers[best_first], sites[best_first], distances[best_first]

"""Rows that repeat or share one point, and numbers that are not the amounts they seem."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from unfairloc.tables.table import Table
from unfairloc.tables.units import multiplier
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.wording import counted, listed, shown

_NO_DATA = [10.0**digits - less for digits in range(3, 16) for less in (1, 0.1, 0.01)]
_NO_DATA += [2.0**15 - 1, 2.0**16 - 1, 2.0**31 - 1, 2.0**32 - 1, 2.0**63, 1e20]


def no_data(
    values: Floats, quoted: Callable[[int], str], reach: float = np.inf, noun: str = "row"
) -> Iterator[str]:
    """Nines, or the largest integer, far above the other numbers or oddly often among them.

    ``quoted`` says where a value stands. A distance beyond the ``reach`` does no harm.
    """
    coded = (values >= min(_NO_DATA)) & (values < reach)
    coded[coded] = np.isin(values[coded], _NO_DATA)
    if not coded.any() or not len(others := values[~coded & np.isfinite(values) & (values > 0)]):
        return
    codes, counts = np.unique(values[coded], return_counts=True)
    usual = np.unique(others, return_counts=True)[1].max()
    odd = (codes > 3 * others.max()) | ((codes > 9000) & (counts >= 3 * usual) & (len(others) > 3))
    if len(rows := np.flatnonzero(np.isin(values, codes[odd]))):
        more = f", here and in {counted(len(rows) - 1, f'more {noun}')}" if len(rows) > 1 else ""
        yield (
            f"{quoted(int(rows[0]))} looks like a code for no data{more}, but counts as a number; "
            f"write the true one, or inf for a cost or a distance that rules the choice out"
        )


def multiplied(headings: Sequence[str | None]) -> Iterator[str]:
    """A heading that says "thousands", unless those of all amounts say the same."""
    said = {heading: multiplier(heading or "") for heading in headings}
    scaled = {heading: words for heading, words in said.items() if words}
    if scaled and len(set(said.values())) > 1:
        heading, words = next(iter(scaled.items()))
        yield (
            f"the heading {shown(heading)} says {shown(words)}, but no thousands or millions are "
            f"applied; write the numbers in full, or drop the word if all amounts and the margin "
            f"agree with them"
        )


def _firsts(columns: Sequence[Array]) -> Array:
    """For each row, the first that has the same values."""
    order = np.lexsort(columns)
    new = np.zeros(len(order), bool)
    for column in columns:
        new[1:] |= column[order[1:]] != column[order[:-1]]
    firsts = np.empty(len(order), np.intp)
    firsts[order] = order[np.maximum.accumulate(np.where(new, np.arange(len(order)), 0))]
    return firsts


def _equal_pairs(firsts: Array) -> float:
    counts = np.bincount(firsts).astype(float)
    return float(counts @ (counts - 1) / 2)


def repeated(table: Table, points: Floats, amounts: Mapping[str, Floats]) -> Iterator[str]:
    """Rows that are there twice; failing that, many rows on one point among rows that are apart."""
    rows, spots = np.arange(len(points)), _firsts(list(points.T))
    if (spots == rows).all():
        return
    kinds = _firsts([np.nan_to_num(values, nan=-1) for values in amounts.values()])
    firsts = _firsts([spots, kinds])
    again = (firsts < rows) & (amounts.get("demand", 1) != 0)
    # Neighbours may have equal amounts by chance, but seldom in the same order as well.
    distinct = kinds[firsts == rows]
    chance = (_equal_pairs(distinct) + 0.5) / max(1, len(distinct) * (len(distinct) - 1) / 2)
    in_order = (again[1:] & again[:-1] & (np.diff(firsts) == 1)).sum()
    unlikely = len(distinct) > 2 and again.sum() > 10 * chance * _equal_pairs(spots)
    if unlikely or in_order >= max(2, again.sum() / 2):
        row = int(np.argmax(again))
        more = f", and so on for {counted(again.sum() - 1, 'row')}" if again.sum() > 1 else ""
        yield (
            f"{table.place(row)}: has the same point and amounts as row "
            f"{table.rows[int(firsts[row])]}{more}; a repeat counts twice, so delete duplicates"
        )
        return
    counts = np.bincount(spots)
    heaped = counts >= (3 if len(rows) <= 12 else max(4, min(len(rows) / 100, 50)))
    single, heap = (counts == 1).sum(), np.flatnonzero(spots == np.argmax(counts))
    # Where places are known only by postcode, points are shared everywhere.
    if heaped.any() and single >= max(3 * heaped.sum(), 6 * ((counts > 1) & ~heaped).sum()):
        east, north = points[heap[0]]
        numbers = [table.rows[at] for at in heap.tolist()]
        yield (
            f"{table.source}: {len(heap):,} rows ({listed(numbers, 4)}) "
            f"share the same point, ({east:.8g}, {north:.8g}), where most have their own: did "
            f"their geocodes fail? If they do lie there, merge them"
        )

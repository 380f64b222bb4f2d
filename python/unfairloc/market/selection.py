"""Sets of sites, given as indices, names or a boolean mask."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.values.arrays import Array
from unfairloc.values.fields import is_integer
from unfairloc.values.labels import Axis, labelled
from unfairloc.values.limits import MAX_SITES
from unfairloc.values.wording import counted, listed, plain, shown, suggestion


class SiteIndex:
    """Finds sites by index or name."""

    def __init__(self, axis: Axis) -> None:
        self._axis, self._names = axis, axis.names
        self._by_name = {name: site for site, name in enumerate(axis.names)}
        self._all = frozenset(range(len(axis.names)))

    def select(self, collection: Any, field: str) -> tuple[int, ...]:
        """The sorted indices of the sites. A mask with labels is matched by them."""
        if type(collection) not in (list, tuple):
            collection = _entries(self._unlabelled(collection, field), field)
        for entry in collection:
            if type(entry) is not int:
                return self._resolve(collection, field)
        if len(self._all.intersection(collection)) != len(collection):
            return self._resolve(collection, field)
        return tuple(sorted(collection))

    def _unlabelled(self, collection: object, field: str) -> object:
        """A mask in the sites' order. A series of names or indices needs no labels."""
        if (found := labelled(collection)) is None:
            return collection
        values = found.vector()
        if is_mask(values):
            return self._axis.in_order(collection, field)
        binary = self._axis.knows(found.sides[0]) and all(
            is_integer(value) and value in (0, 1) for value in values
        )
        if binary or isinstance(collection, Mapping):
            raise InputError(f"{field}: a mask must be boolean, got {shown(values.tolist())}")
        return values

    def named(self, sites: Iterable[int]) -> str:
        """The sites as a message lists them."""
        names = [self._names[site] for site in sorted(sites)]
        return f"{'site' if len(names) == 1 else 'sites'} {listed(names)}"

    def _resolve(self, entries: list[Any], field: str) -> tuple[int, ...]:
        if all(isinstance(entry, bool | np.bool_) for entry in entries):
            if len(entries) != len(self._names):
                raise InputError(
                    f"{field}: a boolean mask needs an entry for each of "
                    f"{counted(len(self._names), 'site')}, got {len(entries):,}"
                )
            return tuple(site for site, chosen in enumerate(entries) if chosen)
        sites: set[int] = set()
        for entry in entries:
            site = self._find(entry, field)
            if site in sites:
                binary = not isinstance(entry, str) and site < 2 and len(entries) > 2
                hint = "; integers are indices, and a mask must be boolean" if binary else ""
                raise InputError(f"{field}: {self.named([site])} is listed twice{hint}")
            sites.add(site)
        return tuple(sorted(sites))

    def _find(self, entry: object, field: str) -> int:
        if isinstance(entry, str):
            if entry in self._by_name:
                return self._by_name[entry]
            alike = [site for site, name in enumerate(self._names) if plain(name) == plain(entry)]
            if len(alike) == 1:
                return alike[0]
            hint = suggestion(entry, self._names) or f"; the sites are {listed(self._names)}"
            raise InputError(f"{field}: unknown site {shown(entry)}{hint}")
        if not is_integer(entry):
            raise InputError(f"{field}: {shown(entry)} is neither a site's index nor its name")
        if int(entry) not in self._all:
            hint = f"indices run from 0 to {len(self._all) - 1}"
            if (name := shown(entry)) in self._by_name:
                hint += f", and a name goes in quotes, as in {shown(name)}"
            raise InputError(f"{field}: unknown site {shown(entry)}; {hint}")
        return int(entry)


def is_mask(values: Array) -> bool:
    """Whether the array holds nothing but true and false."""
    return all(isinstance(value, bool | np.bool_) for value in values.flat)


def plans_in_rows(plans: Any, axis: Axis) -> Any:
    """A matrix or a frame with a plan a row as lists; any other collection as it is.

    The headings of a frame of masks are matched to the sites.
    """
    if (found := labelled(plans)) and len(found.sides) == 2:
        if is_mask(found.values):
            found = found.along(1, axis, "plans")
        elif axis.knows(found.sides[1]):
            raise InputError("plans: a frame with a column for each site must be boolean")
        plans = found.values
    return plans.tolist() if isinstance(plans, np.ndarray) and plans.ndim == 2 else plans


def _entries(collection: object, field: str) -> list[Any]:
    flat = getattr(collection, "ndim", 1) == 1 and not isinstance(collection, str | bytes | Mapping)
    if flat and isinstance(collection, np.ndarray):
        return list(collection.tolist())
    if flat and isinstance(collection, Iterable):
        return list(islice(collection, MAX_SITES + 1))  # any more must fail as it is
    raise InputError(
        f"{field}: expected a list of site indices or names, or a boolean mask, "
        f"got {shown(collection)}"
    )

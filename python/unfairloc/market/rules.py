"""What the planning options allow the Leader to do."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from unfairloc._core import UNAVAILABLE
from unfairloc.errors import InputError
from unfairloc.market.money import Scale, Units
from unfairloc.market.selection import SiteIndex
from unfairloc.values.arrays import Array, Floats

STORES = ("required", "existing", "rival")
LIMITS = ("leader_limit", "follower_limit", "leader_budget")


@dataclass(frozen=True)
class Options:
    """The planning options that are no costs. The sets of sites are masks."""

    required: Array
    existing: Array
    rival: Array
    leader_limit: int | None
    follower_limit: int | None
    leader_budget: float | None


class Rules:
    """Checks plans. Construction fails where not even the required sites alone are a plan."""

    def __init__(
        self,
        index: SiteIndex,
        scale: Scale,
        units: Mapping[str, Units],
        costs: Mapping[str, Floats],
        options: Options,
    ) -> None:
        self._index, self._scale, self._units, self._costs = index, scale, units, costs
        self._barred = frozenset(np.flatnonzero(np.isinf(costs["leader_cost"])).tolist())
        required = tuple(np.flatnonzero(options.required).tolist())
        self._required = frozenset(required)
        self._existing = frozenset(np.flatnonzero(options.existing).tolist())
        self._rival = frozenset(np.flatnonzero(options.rival).tolist())
        self._limit, self._budget = options.leader_limit, options.leader_budget
        self._budget_units = math.inf if self._budget is None else scale.units_within(self._budget)
        self._check(tuple(self._existing), (), "existing")
        self._check(required, (), "required")

    def units(self, field: str, sites: Iterable[int]) -> int:
        """What these finite costs add up to, also beyond what the core can hold."""
        chosen = list(sites)
        units = self._units[field][chosen]
        beyond = units >= UNAVAILABLE
        rest = self._costs[field][chosen][beyond].tolist()
        return int(units[~beyond].sum()) + sum(map(self._scale.units_within, rest))

    def plan(self, plan: Any, protected: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The sorted indices of a legal plan and of its protected sites."""
        sites = self._index.select(plan, "plan")
        guarded: tuple[int, ...] = ()
        if type(protected) is not tuple or protected:
            guarded = self._index.select(protected, "protected")
            self._check_protected(sites, guarded)
        if self._required and not self._required.issubset(sites):
            missing = self._index.named(self._required.difference(sites))
            raise InputError(f"plan: leaves out the required {missing}")
        self._check(sites, guarded, "plan")
        return sites, guarded

    def _check_protected(self, sites: tuple[int, ...], protected: tuple[int, ...]) -> None:
        if outside := set(protected).difference(sites):
            raise InputError(f"protected: the plan does not open {self._index.named(outside)}")
        prices = self._costs["protection_cost"]
        if unpriced := [site for site in protected if math.isinf(prices[site])]:
            raise InputError(
                f"protected: {self._index.named(unpriced)} cannot be protected "
                f"(no finite protection_cost)"
            )

    def _check(self, sites: tuple[int, ...], protected: tuple[int, ...], field: str) -> None:
        if self._barred and not self._barred.isdisjoint(sites):
            theirs = self._rival.intersection(sites)
            barred = self._index.named(theirs or self._barred.intersection(sites))
            cause = "listed under rival" if theirs else "infinite leader_cost"
            raise InputError(f"{field}: the Leader is barred from {barred} ({cause})")
        new = [site for site in sites if site not in self._existing] if self._existing else sites
        if self._limit is not None and len(new) > self._limit:
            raise InputError(
                f"{field}: leader_limit is {self._limit}, too few for {self._index.named(new)}"
            )
        if self._budget is not None:
            outlay = self.units("leader_cost", new) + self.units("protection_cost", protected)
            if outlay > self._budget_units:
                moves = [f"opening {self._index.named(new)}"] * bool(new)
                moves += ["protection"] * bool(protected)
                raise InputError(
                    f"{field}: {' with '.join(moves)} costs "
                    f"{self._scale.finite(outlay):,.15g}, over the leader_budget of "
                    f"{self._budget:,.15g}"
                )

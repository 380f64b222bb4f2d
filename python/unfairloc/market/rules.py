"""What the planning options allow the Leader to do."""

from collections.abc import Mapping
from typing import Any

from unfairloc._core import UNAVAILABLE
from unfairloc.errors import InputError
from unfairloc.market.money import Scale, Units
from unfairloc.market.selection import SiteIndex

LIMITS = ("leader_limit", "follower_limit", "leader_budget")


class Rules:
    """Checks plans. Construction fails where not even the required sites alone are a plan."""

    def __init__(
        self,
        index: SiteIndex,
        scale: Scale,
        costs: Mapping[str, Units],
        required: tuple[int, ...],
        limit: int | None,
        budget: float | None,
    ) -> None:
        self._index, self._scale = index, scale
        self._opening: list[int] = costs["leader_cost"].tolist()
        self._protection: list[int] = costs["protection_cost"].tolist()
        self._barred = frozenset(i for i, cost in enumerate(self._opening) if cost >= UNAVAILABLE)
        self._required = frozenset(required)
        self._limit, self._budget = limit, budget
        self._budget_units = scale.budget_units(budget)
        self._check(required, (), "required")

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
        if unpriced := [site for site in protected if self._protection[site] >= UNAVAILABLE]:
            raise InputError(
                f"protected: {self._index.named(unpriced)} cannot be protected "
                f"(no finite protection_cost)"
            )

    def _check(self, sites: tuple[int, ...], protected: tuple[int, ...], field: str) -> None:
        if self._barred and not self._barred.isdisjoint(sites):
            barred = self._index.named(self._barred.intersection(sites))
            raise InputError(f"{field}: the Leader is barred from {barred} (infinite leader_cost)")
        if self._limit is not None and len(sites) > self._limit:
            raise InputError(
                f"{field}: leader_limit is {self._limit}, too few for {self._index.named(sites)}"
            )
        if self._budget is not None:
            outlay = sum(self._opening[site] for site in sites)
            outlay += sum(self._protection[site] for site in protected)
            if outlay > self._budget_units:
                raise InputError(
                    f"{field}: opening {self._index.named(sites)} "
                    f"{'with protection ' if protected else ''}costs "
                    f"{self._scale.amount(outlay):,.15g}, over the leader_budget of "
                    f"{self._budget:,.15g}"
                )

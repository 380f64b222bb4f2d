"""The ways to make an instance from another."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self, Unpack

from unfairloc.errors import InputError
from unfairloc.market.alignment import aligned
from unfairloc.market.assembly import LABELS, RIVAL_COSTS, assemble, checked_limits
from unfairloc.market.keywords import Fields, Sites
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import MATRICES
from unfairloc.market.rules import LIMITS, STORES
from unfairloc.market.sampling import sampled_pairs
from unfairloc.market.view import InstanceView
from unfairloc.values import settings
from unfairloc.values.arrays import Floats
from unfairloc.values.fields import whole_number
from unfairloc.values.wording import check_keys, warn

FIELDS = (
    *("name", "site_names", "customer_names", *STORES, *LIMITS, *COSTS, "uncertainty", *LABELS),
    *("geographic", "site_coordinates", "customer_coordinates", *MATRICES),
)


class InstanceCopies(InstanceView):
    """The methods of ``Instance`` that give a changed copy."""

    @classmethod
    def _restored(
        cls, fields: dict[str, Any], sources: Iterable[Path] = (), doubts: Iterable[str] = ()
    ) -> Self:
        instance = object.__new__(cls)
        instance._set(**assemble(fields, doubts))
        instance._set(sources=tuple(path.absolute() for path in sources))
        return instance

    def replace(self, **fields: Unpack[Fields]) -> Self:
        """Gives a copy with some of the constructor's arguments changed.

        A site that is taken off ``rival`` gets back the opening costs that were given for it. A
        change of nothing but the limits and the budget is quick at any size.

        Args:
            **fields: Any arguments of ``Instance``, by name.

        Returns:
            The new instance. This one stays as it is.

        Raises:
            InputError: If a name is unknown, or the new value is bad.

        Examples:
            >>> market = ul.generate("city", 3, 1)
            >>> market.replace(closing_cost=None, leader_limit=2).closing_cost
            array([inf, inf, inf])
        """
        check_keys(fields, FIELDS, "field")
        if fields.keys() <= {*LIMITS}:
            return self._with_limits(fields)
        dense = not fields.keys().isdisjoint(MATRICES)
        # New matrices with new names may be of another size, so the old labels say nothing.
        axes = {n: axis for n, axis in self._axes.items() if not (dense and f"{n}_names" in fields)}
        changes = aligned(fields, axes)
        changes["frame_labels"] |= {noun: axis.labels for noun, axis in axes.items()}
        kept = self.fields(*fields) if dense else self.fields(*MATRICES) | {"pairs": self.pairs}
        other = self._restored(kept | changes, self.sources, self.warnings)
        freed = set() if "follower_cost" in fields else set(self.rival).difference(other.rival)
        if unpriced := [
            site
            for site in freed
            if all(getattr(other, cost)[site] == value for cost, value in RIVAL_COSTS.items())
        ]:
            warn(
                f"rival: without other costs, {self._index.named(unpriced)} stays free to the "
                f"Follower and barred to the Leader; give leader_cost and follower_cost too"
            )
        return other

    def _with_limits(self, changes: Mapping[str, Any]) -> Self:
        """A copy that shares all else. A sweep makes one for each of its rows."""
        limits = checked_limits({limit: getattr(self, limit) for limit in LIMITS} | {**changes})
        game = self._game.with_limits(dataclasses.replace(self._game.options, **limits))
        lazy = {name for name, v in vars(InstanceView).items() if isinstance(v, cached_property)}
        kept = {name: value for name, value in vars(self).copy().items() if name not in lazy}
        other = object.__new__(type(self))
        other._set(**kept | limits | {"market": game.market, "_game": game})
        return other

    def fix(self, open: Sites = (), closed: Sites = ()) -> Self:
        """Gives a copy in which some of the Leader's choices are made: the paper's partial vector.

        Args:
            open: The sites that become required.
            closed: The sites that are barred to the Leader. An existing store among them is shut,
                and is no longer ``existing``.

        Returns:
            The new instance.

        Raises:
            InputError: If a site is unknown, or is both open and closed, or the open ones are over
                a limit.

        Examples:
            >>> ul.generate("city", 3, 1).fix(open=[2], closed=[0]).required
            (2,)
        """
        required = {*self.required, *self.select_sites(open, "open")}
        barred = self.select_sites(closed, "closed")
        if both := required.intersection(barred):
            raise InputError(f"closed: cannot bar the open or required {self._index.named(both)}")
        cost = self.given_cost("leader_cost")
        cost[list(barred)] = math.inf
        existing = set(self.existing).difference(barred)
        return self.replace(required=required, existing=existing, leader_cost=cost)

    def sampled(self, draws: int = 16, seed: int = 0) -> Self:
        """A market of the paper's kind that is close to this one, whose demand must be split.

        Each customer becomes ``draws`` customers, each with a part of its demand and a random
        order of preference. On average they spend just as it does. A plan that is best for a sample
        fits that sample's errors, so value it with ``evaluate`` in this market.

        Args:
            draws: The number of orders for each customer.
            seed: The same seed gives the same sample.

        Returns:
            The market with the same sites, costs and options. Its distances are the sites' ranks.

        Raises:
            InputError: If the demand is not split, or the sample would be too large.

        Examples:
            >>> ul.Instance.from_attraction([[3, 1]], 100, 10, 10, None).sampled(4)
            <Instance: 2 sites, 4 customers>
        """
        if not self.split_demand:
            raise InputError("sampled: this market's customers have orders of preference already")
        draws, seed = settings.count(draws, "draws"), whole_number(seed, "seed") % 2**64
        fields = self.fields(*MATRICES, "customer_names", "customer_coordinates", "distance_unit")
        return self._restored(fields | {"pairs": sampled_pairs(self._game, draws, seed)}, ())

    def twin(self, fingerprint: object) -> Self | None:
        """Deprecated: compare with ``fingerprint``, and let ``read_result`` open earlier files.

        Args:
            fingerprint: The fingerprint that a file holds.

        Returns:
            This instance if it has that fingerprint, and otherwise ``None``.
        """
        warnings.warn(
            "Instance.twin is deprecated: compare with Instance.fingerprint; read_result opens the "
            "files of earlier releases by itself",
            DeprecationWarning,
            stacklevel=2,
        )
        return self if fingerprint == self.fingerprint else None

    def fields(self, *skipped: str) -> dict[str, Any]:
        """Gives the constructor's arguments that would make this instance again.

        Args:
            *skipped: The names of arguments to leave out, such as those of the dense matrices.

        Returns:
            A new dict of the arguments by name.

        Raises:
            InputError: If a matrix is too large to be dense, or the demand is split.

        Examples:
            >>> market = ul.generate("city", 3, 1)
            >>> ul.Instance(**market.fields()).fingerprint == market.fingerprint
            True
        """
        result = {}
        for field in FIELDS:
            if field not in skipped:
                lazy = vars(InstanceView).get(field)
                result[field] = lazy.func(self) if lazy else getattr(self, field)
        if isinstance(result.get("uncertainty"), Mapping):
            result["uncertainty"] = dict(result["uncertainty"])
        return result | {cost: self.given_cost(cost) for cost in RIVAL_COSTS if cost in result}

    def given_cost(self, field: str) -> Floats:
        """Gives one cost as it was given, also at the sites where ``rival`` overrides it.

        Args:
            field: The name of the cost, such as ``"leader_cost"``.

        Returns:
            A new array, which may be changed.

        Examples:
            >>> market = ul.Instance.from_distances([[1, 2]], 1, 5, 5, 5, rival=[1])
            >>> market.given_cost("leader_cost")
            array([5., 5.])
        """
        cost: Floats = getattr(self, field).copy()
        if field in self._overridden:
            cost[list(self.rival)] = self._overridden[field]
        return cost

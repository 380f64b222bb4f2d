"""How far the Follower's costs may be off."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np

from unfairloc.errors import InputError
from unfairloc.values.arrays import Floats, floats, frozen, numeric, refuse
from unfairloc.values.labels import Axis, texts
from unfairloc.values.typed import typed_share
from unfairloc.values.wording import check_keys, counted

UNCERTAIN_COSTS = ("follower_cost", "closing_cost")

Uncertainty: TypeAlias = float | Mapping[str, float | tuple[float, ...]]


def cost_shares(uncertainty: object, sites: Axis | int) -> tuple[Floats, Floats]:
    """The share by which each site's ``follower_cost`` may be off, and its ``closing_cost``.

    ``uncertainty`` is one share in [0, 1), or a mapping from those two names to a share or to one
    a site. A share may be text such as ``"5%"``. A cost that is not named is certain.
    """
    given = checked_uncertainty(uncertainty, sites)
    count = sites if isinstance(sites, int) else len(sites.names)
    opening, closing = (
        frozen(np.full(count, given.get(cost, 0) if isinstance(given, Mapping) else given, float))
        for cost in UNCERTAIN_COSTS
    )
    return opening, closing


def checked_uncertainty(uncertainty: object, sites: Axis | int) -> Uncertainty:
    """The same as an instance keeps it: plain numbers, read-only.

    Shares with labels are matched to an ``Axis`` of sites, and refused beside a mere count.
    """
    if isinstance(sites, int):
        sites = Axis("site", texts(range(sites)))
    if not isinstance(uncertainty, Mapping):
        share = _shares(uncertainty, "uncertainty", sites)
        if isinstance(share, tuple):
            raise InputError(
                "uncertainty: a share for each site needs the name of its cost, "
                'as in {"closing_cost": [...]}'
            )
        return share
    check_keys(uncertainty, UNCERTAIN_COSTS, "cost in uncertainty:")
    if not uncertainty:
        raise InputError(f"uncertainty: names neither {' nor '.join(UNCERTAIN_COSTS)}")
    return MappingProxyType(
        {
            cost: _shares(uncertainty[cost], f"uncertainty of {cost}", sites)
            for cost in UNCERTAIN_COSTS
            if cost in uncertainty
        }
    )


def checked_share(given: object, field: str) -> float:
    """One share in [0, 1), which may be text such as ``"5%"``."""
    if isinstance(given, list | tuple | Mapping) or getattr(given, "shape", None):
        raise InputError(f"{field}: expected one share such as 0.05")
    return float(np.max(_shares(given, field, Axis("site"))))


def _shares(given: Any, field: str, axis: Axis) -> float | tuple[float, ...]:
    given, sites = axis.in_order(given, field), len(axis.names)
    if isinstance(given, str):
        given = typed_share(given, field)
    elif isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 1:
        if len(given) != sites:
            raise InputError(
                f"{field}: expected one share, or one for each of {counted(sites, 'site')}, "
                f"got {len(given):,}"
            )
        given = [
            typed_share(share, f"{field}[{at}]") if isinstance(share, str) else share
            for at, share in enumerate(given)
        ]
    array = numeric(given, field)
    if array.dtype == bool or array.shape not in ((), (sites,)):
        raise InputError(f"{field}: expected a share such as 0.05, or one for each site")
    shares = floats(array, field)
    cause = 'is not a share from 0 to below 1; five per cent is 0.05 or "5%"'
    refuse(~((shares >= 0) & (shares < 1)), shares, field, cause)
    return tuple(shares.tolist()) if shares.ndim else float(shares)

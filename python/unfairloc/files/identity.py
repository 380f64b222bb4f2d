"""Whether a saved result or checkpoint speaks of an instance, and how far it is trusted."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from unfairloc._core import UNAVAILABLE
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.market.money import COSTS
from unfairloc.values.version import __version__

ANOTHER = "another instance: the data or the planning options differ"


def provenance(instance: Instance, *, quick: bool = False) -> dict[str, Any]:
    """Which instance a file speaks of, and which release wrote it.

    The fingerprint of a US state takes about a second. With ``quick`` it is replaced by the digest
    that a still larger market has for a fingerprint, which tells games apart just as well.
    """
    return {
        "instance": {
            "name": instance.name,
            "sites": instance.num_sites,
            "customers": instance.num_customers,
            "resolution": instance.resolution,
        },
        "fingerprint": instance.digest if quick else instance.fingerprint,
        "unfairloc": __version__,
    }


def difference(document: Mapping[str, Any], instance: Instance, kind: str) -> str | None:
    """Why the same input may have given the file another game; ``None`` if the game is this one.

    Of such a file only the moves can be used: nothing short of a new proof checks its bounds.

    Raises:
        InputError: If the fingerprints differ for no such reason.
    """
    if (saved := document.get("fingerprint")) == instance.digest or saved == instance.fingerprint:
        return None
    if instance.rival and instance.follower_limit is not None:
        costs: dict[str, Any] = {c: getattr(instance, c) for c in ("leader_cost", "follower_cost")}
        if saved == instance.replace(rival=(), **costs).fingerprint:
            return "it counted the rival's existing stores against follower_limit"
    about = document.get("instance")
    if str(document.get("unfairloc")).startswith("0.1.") and isinstance(about, dict):
        size = about.get("sites"), about.get("customers")
        if size == (instance.num_sites, instance.num_customers) and _rounded_otherwise(instance):
            return "release 0.1 saved it for other data, or rounded the same data otherwise"
    options = document.get("settings", {}).get("options") if kind == "result" else None
    hint = f"; it was made with the options {options}" if options else ""
    raise InputError(f"is a {kind} of {ANOTHER}{hint}")


def _rounded_otherwise(instance: Instance) -> bool:
    """In release 0.1 distances hung on the processor, and every finite cost set the resolution."""
    if instance.geography and instance.geography.preference.measured:
        return True
    left_out = (getattr(instance, c)[getattr(instance.market, c) >= UNAVAILABLE] for c in COSTS)
    return any((costs < math.inf).any() for costs in left_out)


def saved_resolution(document: Mapping[str, Any], instance: Instance) -> float:
    """The unit of the file's money."""
    about = document.get("instance")
    unit = about.get("resolution") if isinstance(about, dict) else None
    return unit if isinstance(unit, float) and 0 < unit < 1e30 else instance.resolution


def slack(document: Mapping[str, Any], instance: Instance) -> float:
    """How far rounding can have moved an amount in a file that has a ``difference``."""
    unit, market = saved_resolution(document, instance), instance.market
    coarser = unit * (instance.num_customers + instance.num_sites) * (unit > instance.resolution)
    largest = max(
        p.max(initial=0) for p in (market.flat_leader_profit, market.flat_follower_profit)
    )
    return coarser + 1e-7 * instance.scale.finite(largest)

"""A stress test as a part of the result file."""

from __future__ import annotations

from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.files.outcomes import outcome_document
from unfairloc.market.instance import Instance
from unfairloc.market.uncertainty import UNCERTAIN_COSTS, cost_shares
from unfairloc.results.stress import Cheaper, Stress

_NOISE = 1e-14  # of a cost, as a share


def stress_document(stress: Stress) -> dict[str, Any]:
    """Sites go by name. The worst market is given by the costs in which it differs."""
    stated, worst, draws = stress.nominal.instance, stress.worst.instance, stress.draws
    names = stated.site_names
    market = {
        cost: {
            names[site]: getattr(worst, cost)[site]
            for site in np.flatnonzero(getattr(worst, cost) != getattr(stated, cost))
        }
        for cost in UNCERTAIN_COSTS
    }
    return {
        "uncertainty": stress.uncertainty,
        "exact": stress.exact,
        "worst": outcome_document(stress.worst),
        "market": market,
        "draws": {"mean": draws.mean, "fifth_percentile": draws.fifth_percentile, **vars(draws)},
        "falls": [
            vars(fall) | {"site": names[fall.site], "together": [names[i] for i in fall.together]}
            for fall in stress.falls
        ],
        "levers": [
            {
                "costs": [{"cost": cost, "site": names[site]} for cost, site in lever.costs],
                "recovers": lever.recovers,
            }
            for lever in stress.levers
        ],
    }


def check_stress(stress: Stress) -> None:
    """Raises ``InputError`` if the worst case is out of range, or the parts do not fit."""
    nominal, worst, draws = stress.nominal, stress.worst, stress.draws
    stated = nominal.instance
    if (worst.plan, worst.protected) != (nominal.plan, nominal.protected):
        raise InputError("worst: is of another plan")
    shares = cost_shares(stress.uncertainty, stated.num_sites)
    for cost, share in zip(UNCERTAIN_COSTS, shares, strict=True):
        old, new = getattr(stated, cost), getattr(worst.instance, cost)
        room = (share + _NOISE) * np.where(np.isinf(old), 0, old) + worst.instance.resolution / 2
        if (outside := (new < old - room) | (new > old + room)).any():
            name = stated.site_names[int(outside.argmax())]
            raise InputError(f"market: the {cost} of {name} lies outside the uncertainty")
    if stress.exact and not worst.exact:
        raise InputError("exact: needs an exact worst case")
    seen = [nominal.leader_profit] * nominal.exact + list(draws.profits) * (not draws.demand)
    if stress.exact and min(seen, default=np.inf) < worst.leader_profit - stated.resolution / 2:
        raise InputError("exact: the stated costs or a draw are worse than the worst case")
    if draws and len(draws.closings) != len(nominal.plan):
        raise InputError("draws.closings: expected a count for each site of the plan")
    if stress.falls and sorted(fall.site for fall in stress.falls) != list(nominal.plan):
        raise InputError("falls: expected one for each site of the plan")


def cheaper_document(cheaper: Cheaper, instance: Instance) -> dict[str, Any]:
    """Sites go by name."""
    names = instance.site_names
    moves = {move: [names[i] for i in getattr(cheaper, move)] for move in ("closed", "opened")}
    return vars(cheaper) | moves

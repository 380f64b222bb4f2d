"""A problem's components, gathered into the regions that a result speaks of."""

from __future__ import annotations

import numpy as np

from unfairloc import _core
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.subproblem import stays_whole
from unfairloc.results.result import Region


def _labels(problem: Decomposition) -> np.typing.NDArray[np.int32]:
    labels = problem.instance.site_regions
    return np.zeros_like(labels) if stays_whole(problem.market) else labels


def proved_regions(problem: Decomposition) -> tuple[int, int]:
    """How many regions there are, and how many of them are proved."""
    labels = _labels(problem)
    count = int(labels.max()) + 1
    if problem.proved() or problem.parts is not problem.components:
        return count, count * problem.proved()
    first = [part.sites[0] for part in problem.parts if part.gap()]
    return count, count - len(set(labels[first].tolist()))


def regions_of(problem: Decomposition, best: _core.Play) -> tuple[Region, ...]:
    """What the play earns in each, and what any plan can."""
    labels, proved = _labels(problem), problem.proved()
    count, slack = int(labels.max()) + 1, problem.upper() - problem.lower()
    profits, bounds, done = [0] * count, [0] * count, [True] * count
    for own, (upper, solved) in zip(problem.components, problem.component_bounds(), strict=True):
        at = labels[own.sites[0]]
        profits[at] += own.share_of(best).leader_profit
        bounds[at] += upper
        done[at] &= solved
    if best.exact and problem.parts is problem.components:
        bounds = [min(bound, profit + slack) for bound, profit in zip(bounds, profits, strict=True)]
    order, amount = np.argsort(labels, kind="stable"), problem.scale.amount
    groups = np.split(order, np.cumsum(np.bincount(labels))[:-1])
    return tuple(
        Region(tuple(sites.tolist()), amount(profit), amount(max(bound, profit)), solved or proved)
        for sites, profit, bound, solved in zip(groups, profits, bounds, done, strict=True)
    )

"""From markets to the problems that the loop solves."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Sequence
from typing import TypeAlias

from unfairloc import _core
from unfairloc.leader.allocation import ResourceAllocation, binding
from unfairloc.leader.component import Component
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.exchange import same_but_for_limits
from unfairloc.leader.subproblem import (
    Model,
    stays_whole,
    subproblems_of,
    unlimited,
    whole_subproblem,
)
from unfairloc.leader.tasks.methods import Setup

ComponentPool: TypeAlias = dict[bytes, Component]  # by a digest of its sites and its market


def presolved(
    models: Sequence[Model], setup: Setup, pool: ComponentPool | None = None
) -> list[Decomposition]:
    """A problem for each market.

    With a ``pool``, markets share each component that is the same in them, and so share the work
    on it. The Leader's limits are no part of a component.
    """
    problems: list[Decomposition] = []
    components: list[Component] = []
    for model in models:
        market = model.market
        if stays_whole(market):
            problems.append(Decomposition(model, [whole_subproblem(market)], setup))
            components = []
            continue
        if not (components and same_but_for_limits(model.instance, problems[-1].instance)):
            components = _components(market, pool)
        free = [one.free for one in components]
        large = len(components) > 1 or market.sites >= setup.params.decomposition_sites
        direct = setup.enumerated(market) or _core.has_site_bound(market)  # these keep the limits
        if not any(binding(market)):
            problems.append(Decomposition(model, free, setup))
        elif large and setup.proof and not direct:
            problems.append(ResourceAllocation(model, components, setup))
        else:
            problems.append(Decomposition(model, [whole_subproblem(market)], setup))
            if len(components) > 1:
                problems[-1].components = free
    return problems


def _components(market: _core.Market, pool: ComponentPool | None) -> list[Component]:
    found = []
    for own in subproblems_of(unlimited(market)):
        one = Component(own)
        if pool is not None:
            key = hashlib.sha256(pickle.dumps((list(own.sites), own.core))).digest()
            one = pool.setdefault(key, one)
        found.append(one)
    return found

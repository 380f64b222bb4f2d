"""From markets to the problems that the loop solves."""

from __future__ import annotations

from collections.abc import Sequence

from unfairloc import _core
from unfairloc.leader.allocation import ResourceAllocation, binding
from unfairloc.leader.component import NO_LIMITS, Component
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.exchange import same_but_for_limits
from unfairloc.leader.subproblem import Model, subproblems_of, whole_subproblem
from unfairloc.leader.tasks.methods import Setup


def presolved(models: Sequence[Model], setup: Setup) -> list[Decomposition]:
    """Markets that differ only in the Leader's limits share what is known of their components."""
    problems: list[Decomposition] = []
    shared: list[Component] = []
    for model in models:
        market = model.market
        if problems and not same_but_for_limits(model.instance, problems[-1].instance):
            shared = []
        if market.follower_limited or not any(binding(market)):
            problems.append(Decomposition(model, subproblems_of(market), setup))
            continue
        free = _core.with_terms(market, market.leader_cost, market.protection_cost, *NO_LIMITS)
        shared = shared or list(map(Component, subproblems_of(free)))
        large = len(shared) > 1 or market.sites >= setup.params.decomposition_sites
        if large and setup.proof:
            problems.append(ResourceAllocation(model, shared, setup))
        else:
            problems.append(Decomposition(model, [whole_subproblem(market)], setup))
            if len(shared) > 1:
                problems[-1].components = [one.free for one in shared]
    return problems

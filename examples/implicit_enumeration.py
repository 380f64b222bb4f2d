"""The implicit enumeration that the paper proposes: branch and bound over partial plans.

It finds the best plan that protects no site. Usage: python implicit_enumeration.py [SITES]
"""

import sys
from typing import Literal

import unfairloc as ul


def implicit_enumeration(
    market: ul.Instance, method: Literal["estimating", "strengthened"]
) -> tuple[ul.Outcome, int]:
    """An optimal plan's outcome, and the number of nodes that proved it."""
    best, nodes = ul.evaluate(market, market.required), 0
    stack: list[tuple[list[int], list[int]]] = [([], [])]  # the sites fixed open, and closed
    while stack:
        ones, zeros = stack.pop()
        nodes += 1
        bound = ul.upper_bound(
            market, open=ones, closed=zeros, cutoff=best.leader_profit, method=method
        )
        if bound.value <= best.leader_profit:
            continue

        # The relaxation's plan completes the partial one. At a leaf it is the only completion.
        outcome = ul.evaluate(market, bound.plan)
        if outcome.leader_profit > best.leader_profit:
            best = outcome

        # Branch on the site about which the relaxation is least sure, and try it open first.
        if free := sorted(set(range(market.num_sites)).difference(ones, zeros)):
            site = free[abs(bound.x[free] - 0.5).argmin()]
            stack += [(ones, [*zeros, site]), ([*ones, site], zeros)]
    return best, nodes


if __name__ == "__main__":
    market = ul.generate("city", int(sys.argv[1]) if sys.argv[1:] else 12, seed=1)
    for method in ("estimating", "strengthened"):
        best, nodes = implicit_enumeration(market, method)
        print(f"{method}: plan {best.plan} earns {best.leader_profit:,.0f}, in {nodes:,} nodes")

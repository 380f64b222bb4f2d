"""A Follower with a constraint that the paper does not have: a budget for opening and closing.

Usage: python side_constraint.py [SITES]
"""

import sys

import numpy as np

import unfairloc as ul


def respond_within(market: ul.Instance, plan: list[int], budget: float) -> ul.Outcome:
    """The pessimistic response of a Follower that can spend no more than the budget."""
    model = ul.follower_model(market, plan)
    columns = np.concatenate([model.columns["z"], model.columns["s"]])
    costs = np.concatenate([market.follower_cost, market.closing_cost])
    possible = np.isfinite(costs)  # the other moves are fixed at 0 already
    model.highs.addRow(0, budget, int(possible.sum()), columns[possible], costs[possible])
    return model.solve()


if __name__ == "__main__":
    market = ul.generate("city", int(sys.argv[1]) if sys.argv[1:] else 20, seed=1)
    plan = list(range(0, market.num_sites, 4))
    free = ul.evaluate(market, plan)
    spent = free.closing_cost + market.follower_cost[list(free.opened)].sum()

    print("Budget  Closes  Opens  Follower's profit  Leader's profit")
    for share in (0, 0.25, 0.5, 1):
        outcome = respond_within(market, plan, share * spent)
        print(
            f"{share * spent:6,.0f}  {len(outcome.closed):6}  {len(outcome.opened):5}  "
            f"{outcome.follower_profit:17,.0f}  {outcome.leader_profit:15,.0f}"
        )

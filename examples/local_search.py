"""A large neighbourhood search on `Position`, for markets with no limit and no required site.

It anneals one neighbourhood of the best plan at a time on estimates, repairs what is unstable,
and believes only exact values. Usage: python local_search.py [SECONDS [MARKET FILE]]
"""

import math
import random
import sys
import time
from functools import partial

import unfairloc as ul


def anneal(position: ul.Position, groups: list[list[int]], moves: int, rng: random.Random) -> float:
    """Flips a few sites of one group at a time, and returns the estimated profit at the end."""
    plan, now = set(position.plan), position.estimate()
    worth = max(1.0, now.profit / 10, sum(position.instance.leader_cost[list(plan)])) / len(plan)
    for step in range(moves):  # it cools, and what closing would gain the Follower weighs more
        temperature, penalty = 0.2 * worth * 0.2 ** (step / moves), 2 * 30 ** (step / moves)
        flipped = set(rng.choices(rng.choice(groups), k=rng.choice((1, 2, 2, 3))))
        add, drop = tuple(flipped - plan), tuple(flipped & plan)
        least = now.profit - penalty * now.violation - rng.expovariate(1 / temperature)
        new = position.estimate(add, drop, cutoff=least, penalty=penalty)
        if new.profit - penalty * new.violation >= least:
            now, plan = position.move(add, drop), plan ^ flipped
    while now.threatened:  # the repair: give up a store that would fall, and look again
        now = position.move(drop=now.threatened[:1])
    return now.profit


def local_search(market: ul.Instance, seconds: float, seed: int = 0) -> ul.Outcome:
    rng, end = random.Random(seed), time.monotonic() + seconds
    usable = {site for site, cost in enumerate(market.leader_cost) if cost < math.inf}
    orders = [[i for i in order if i in usable] for order in market.preferences[:, :24].tolist()]
    near: dict[int, list[list[int]]] = {site: [[site]] for site in usable}
    for order in orders:
        for site in order[:2]:
            near[site].append(order[:6])
    position, best, area = ul.Position(market, []), ul.evaluate(market, []), sorted(usable)
    exactly = partial(position.evaluate, time_limit=seconds / 10, threads=1)
    while time.monotonic() < end:
        start = {*best.plan, *(area if not best.plan or rng.random() < 0.5 else area[:1])}
        position.move(add=start - {*position.plan}, drop={*position.plan} - start)
        groups = [rng.choice(near[site]) for site in area * 12]
        if anneal(position, groups, len(groups), rng) > best.leader_profit:
            while (outcome := exactly()).exact and outcome.closed:
                position.move(drop=outcome.closed)  # the rest then stands, and earns more
            if outcome.exact:  # a few plans are too slow to value, and are passed over
                best = max(best, outcome, key=lambda one: one.leader_profit)
        area = rng.choice(orders)[: rng.randint(6, 24)] or area
    return best


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 3.0
    market = ul.read(sys.argv[2]) if sys.argv[2:] else ul.generate("city", 100, seed=1)
    theirs = ul.search(market, time_limit=seconds, threads=1).outcome.leader_profit
    print(f"{local_search(market, seconds).leader_profit:,.0f} here, {theirs:,.0f} by ul.search")

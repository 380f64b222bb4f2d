"""How far the seeds of `search` agree on one large market."""

from collections.abc import Iterator
from itertools import product

import unfairloc as ul
from bench.harness import Options, Row, duration, profit, timed


def rows(options: Options) -> Iterator[Row]:
    for sites, family in product(options.sites([200], [40]), options.families or ["city"]):
        instance, profits = ul.generate(family, sites, 1), []
        for seed in options.seeds or range(1, 6):
            limit = options.seconds(60, 0.2)
            result, seconds = timed(ul.search, instance, time_limit=limit, seed=seed)
            profits.append(result.outcome.leader_profit)
            yield {
                "Instance": instance.name,
                "Seed": seed,
                "Profit": profit(result.outcome),
                "Sites": len(result.outcome.plan),
                "Time": duration(seconds),
            }
        if (best := max(profits)) > 0:
            yield f"The worst seed is {1 - min(profits) / best:.2%} below the best."

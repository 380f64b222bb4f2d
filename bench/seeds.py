"""How far the seeds of `search` agree on one large `city`."""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, duration, profit, timed
from unfairloc.results.result import relative_gap


def rows(options: Options) -> Iterator[Row]:
    for sites in options.sites([200], [40]):
        instance, profits = ul.generate("city", sites, 1), []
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
        yield f"The worst seed is {relative_gap(min(profits), max(profits)):.2%} below the best."
